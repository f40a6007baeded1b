//! Primitive assembly (clipping, the viewport transform and face culling), and interpolation across the resulting
//! primitives.

use std::ops::Range;

use glam::{DVec2, DVec3, DVec4, Vec3};

use super::barycentrics::Barycentrics;
use super::view::CpuView;
use crate::geometry::clip::{ClipRegion, ClipVertex};
use crate::scene::pose::Instance;

/// A point, a line or a triangle in screen space that lies wholly in view. Clipping may split one triangle into
/// several.
pub struct ScreenPrimitive {
    pub kind: PrimitiveKind,
    /// The vertices after clipping. A line or a point repeats its last one.
    pub vertices: [ScreenVertex; 3],
    /// The indices of the mesh's vertices, before clipping.
    pub indices: [u32; 3],
}

#[derive(Clone, Copy, PartialEq)]
pub enum PrimitiveKind {
    Point,
    Line,
    FrontFace,
    BackFace,
}

#[derive(Clone, Copy)]
pub struct ScreenVertex {
    /// The position in pixels and the depth, from [`CpuView::to_screen`].
    pub screen: DVec3,
    inverse_w: f32,
    /// Its barycentric coordinates in the unclipped primitive.
    weights: Vec3,
}

/// Clips, projects and face-culls an instance's primitives. `positions` are its vertices in world space.
pub fn assemble(instance: &Instance, positions: &[DVec3], view: &CpuView) -> Vec<ScreenPrimitive> {
    const VOLUME: ClipRegion<6> = ClipRegion::VIEW_VOLUME;
    let geometry = &instance.primitive.geometry;
    let is_mirrored = instance.is_mirrored();
    let clip_positions: Vec<DVec4> = positions.iter().map(|&position| view.to_clip(position)).collect();
    let outcodes: Vec<u32> = clip_positions.iter().map(|&clip| VOLUME.outcode(clip)).collect();
    let project = |vertex: ClipVertex| ScreenVertex {
        screen: view.to_screen(vertex.position),
        inverse_w: vertex.position.w.recip() as f32,
        weights: vertex.weights.as_vec3(),
    };
    let mut primitives = Vec::new();
    for element in geometry.indices.chunks(geometry.topology.vertices_per_primitive()) {
        let indices = [0, 1, 2].map(|i| element[i.min(element.len() - 1)]);
        let codes = indices.map(|index| outcodes[index as usize]);
        if codes[0] & codes[1] & codes[2] != 0 {
            continue;
        }
        let [a, b, c] =
            [0, 1, 2].map(|i| ClipVertex { position: clip_positions[indices[i] as usize], weights: DVec3::AXES[i] });
        let triangle =
            |vertices: [ClipVertex; 3]| ScreenPrimitive::triangle(vertices.map(project), indices, is_mirrored);
        match element.len() {
            1 => primitives.push(ScreenPrimitive { kind: PrimitiveKind::Point, vertices: [project(a); 3], indices }),
            2 => primitives.extend(VOLUME.clip_line(a.position, b.position).map(|[t_enter, t_exit]| {
                let vertices = [t_enter, t_exit, t_exit].map(|fraction| project(a.lerp(b, fraction)));
                ScreenPrimitive { kind: PrimitiveKind::Line, vertices, indices }
            })),
            _ if codes == [0; 3] => primitives.extend(triangle([a, b, c])),
            _ => {
                let polygon = VOLUME.clip_polygon(vec![a, b, c]);
                primitives
                    .extend(polygon.windows(2).skip(1).filter_map(|edge| triangle([polygon[0], edge[0], edge[1]])));
            }
        }
    }
    primitives
        .retain(|primitive| primitive.kind != PrimitiveKind::BackFace || instance.primitive.material.double_sided);
    primitives.shrink_to_fit();
    primitives
}

impl ScreenPrimitive {
    /// Returns `None` for a triangle that is seen edge on.
    fn triangle(vertices: [ScreenVertex; 3], indices: [u32; 3], is_mirrored: bool) -> Option<Self> {
        let [a, b, c] = vertices.map(|vertex| vertex.screen.truncate());
        let area = (b - a).perp_dot(c - a);
        // With y down, a counter-clockwise triangle's area is negative.
        let kind = if (area < 0.0) == is_mirrored { PrimitiveKind::BackFace } else { PrimitiveKind::FrontFace };
        (area.abs() > 1e-12).then_some(Self { kind, vertices, indices })
    }

    pub fn is_triangle(&self) -> bool {
        matches!(self.kind, PrimitiveKind::FrontFace | PrimitiveKind::BackFace)
    }

    pub fn screen_positions(&self) -> [DVec2; 3] {
        self.vertices.map(|vertex| vertex.screen.truncate())
    }

    /// Returns the rows that the primitive may touch, if it extends `margin` pixels beyond its vertices.
    pub fn rows(&self, margin: f64) -> Range<i32> {
        let ys = DVec3::from(self.vertices.map(|vertex| vertex.screen.y));
        (ys.min_element() - margin).floor() as i32..(ys.max_element() + margin).ceil() as i32
    }

    pub fn interpolator(&self) -> Interpolator<'_> {
        let [a, b, c] = self.screen_positions();
        // These are the gradients of the second and third vertices' weights.
        let (second, third) = match self.kind {
            PrimitiveKind::Point => (DVec2::ZERO, DVec2::ZERO),
            PrimitiveKind::Line => ((b - a) / a.distance_squared(b).max(1e-12), DVec2::ZERO),
            PrimitiveKind::FrontFace | PrimitiveKind::BackFace => {
                let area = (b - a).perp_dot(c - a);
                ((a - c).perp() / area, (b - a).perp() / area)
            }
        };
        Interpolator {
            primitive: self,
            weight_derivatives: [0, 1].map(|axis| DVec3::new(-second[axis] - third[axis], second[axis], third[axis])),
            depths: self.vertices.map(|vertex| vertex.screen.z).into(),
        }
    }
}

/// A primitive with its gradients precomputed, for interpolation at many pixels.
pub struct Interpolator<'a> {
    primitive: &'a ScreenPrimitive,
    /// The derivatives of the screen-space barycentric weights, per pixel in x and in y.
    weight_derivatives: [DVec3; 2],
    depths: DVec3,
}

impl Interpolator<'_> {
    /// Returns the screen-space barycentric weights. A pixel can lie just outside the primitive, because vertices snap
    /// and lines have width, and is then clamped to the edge.
    fn screen_weights(&self, pixel: DVec2) -> DVec3 {
        let offset = pixel - self.primitive.vertices[0].screen.truncate();
        let weights =
            (DVec3::X + self.weight_derivatives[0] * offset.x + self.weight_derivatives[1] * offset.y).max(DVec3::ZERO);
        weights / weights.element_sum()
    }

    /// Interpolates depth. It has been divided by w, which makes it linear on the screen.
    pub fn depth(&self, pixel: DVec2) -> f32 {
        self.screen_weights(pixel).dot(self.depths) as f32
    }

    /// Returns the barycentric coordinates at a pixel. Attributes are not linear on the screen, but attribute / w and 1
    /// / w are, and their quotient is the attribute (Heckbert and Moreton 1991). Without this perspective correction,
    /// textures bend along the triangles' edges.
    pub fn barycentrics(&self, pixel: DVec2, is_perspective_correct: bool) -> Barycentrics {
        let [a, b, c] = &self.primitive.vertices;
        let inverse_ws =
            if is_perspective_correct { Vec3::new(a.inverse_w, b.inverse_w, c.inverse_w) } else { Vec3::ONE };
        let over_w = self.screen_weights(pixel).as_vec3() * inverse_ws;
        let weights = over_w / over_w.element_sum();
        // The derivatives follow from the quotient rule.
        let corrected = |screen_derivative: DVec3| {
            let change = screen_derivative.as_vec3() * inverse_ws;
            (change - weights * change.element_sum()) / over_w.element_sum()
        };
        let unclipped = |weights: Vec3| a.weights * weights.x + b.weights * weights.y + c.weights * weights.z;
        Barycentrics {
            indices: self.primitive.indices,
            weights: unclipped(weights),
            weight_derivatives: self
                .weight_derivatives
                .map(|screen_derivative| unclipped(corrected(screen_derivative))),
        }
    }
}
