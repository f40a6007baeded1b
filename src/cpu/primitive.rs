//! Primitive assembly: clipping, the viewport transform and face culling. Then interpolation across what is left.

use std::ops::Range;

use glam::{DVec2, DVec3, DVec4, Vec3};

use super::place::Place;
use super::sight::Sight;
use crate::geometry::clip::{ClipVertex, Region};
use crate::scene::pose::Instance;

/// A point, a line or a triangle that lies wholly in view. Clipping may make several of one triangle.
pub struct Primitive {
    pub shape: Shape,
    /// A line or a point repeats its last.
    pub corners: [Corner; 3],
    /// The mesh's, before clipping.
    pub vertices: [u32; 3],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Point,
    Line,
    FrontFace,
    BackFace,
}

#[derive(Clone, Copy)]
pub struct Corner {
    /// As [`Sight::on_screen`] gives it.
    pub screen: DVec3,
    inverse_w: f32,
    /// The mix of the mesh's vertices that it is.
    weights: Vec3,
}

/// What shows of an instance whose vertices are at these positions in the world.
pub fn assemble(instance: &Instance, positions: &[DVec3], sight: &Sight) -> Vec<Primitive> {
    const VOLUME: Region<6> = Region::VIEW_VOLUME;
    let (geometry, is_mirrored) = (&instance.primitive.geometry, instance.is_mirrored());
    let clips: Vec<DVec4> = positions.iter().map(|&position| sight.clip(position)).collect();
    let outcodes: Vec<u32> = clips.iter().map(|&clip| VOLUME.outcode(clip)).collect();
    let corner = |vertex: ClipVertex| Corner {
        screen: sight.on_screen(vertex.position),
        inverse_w: vertex.position.w.recip() as f32,
        weights: vertex.weights.as_vec3(),
    };
    let mut primitives = Vec::new();
    for listed in geometry.indices.chunks(geometry.topology.vertices_per_primitive()) {
        let vertices = [0, 1, 2].map(|i| listed[i.min(listed.len() - 1)]);
        let codes = vertices.map(|vertex| outcodes[vertex as usize]);
        if codes[0] & codes[1] & codes[2] != 0 {
            continue;
        }
        let [a, b, c] =
            [0, 1, 2].map(|i| ClipVertex { position: clips[vertices[i] as usize], weights: DVec3::AXES[i] });
        let triangle = |corners: [ClipVertex; 3]| Primitive::triangle(corners.map(corner), vertices, is_mirrored);
        match listed.len() {
            1 => primitives.push(Primitive { shape: Shape::Point, corners: [corner(a); 3], vertices }),
            2 => primitives.extend(VOLUME.clip_line(a.position, b.position).map(|[enters, leaves]| {
                let corners = [enters, leaves, leaves].map(|fraction| corner(a.toward(b, fraction)));
                Primitive { shape: Shape::Line, corners, vertices }
            })),
            _ if codes == [0; 3] => primitives.extend(triangle([a, b, c])),
            _ => {
                let polygon = VOLUME.clip_polygon(vec![a, b, c]);
                primitives
                    .extend(polygon.windows(2).skip(1).filter_map(|edge| triangle([polygon[0], edge[0], edge[1]])));
            }
        }
    }
    primitives.retain(|primitive| primitive.shape != Shape::BackFace || instance.primitive.material.double_sided);
    primitives.shrink_to_fit();
    primitives
}

impl Primitive {
    /// `None` if it is seen edge on.
    fn triangle(corners: [Corner; 3], vertices: [u32; 3], is_mirrored: bool) -> Option<Self> {
        let [a, b, c] = corners.map(|corner| corner.screen.truncate());
        let area = (b - a).perp_dot(c - a);
        // With y down, a counter-clockwise triangle's area is negative.
        let shape = if (area < 0.0) == is_mirrored { Shape::BackFace } else { Shape::FrontFace };
        (area.abs() > 1e-12).then_some(Self { shape, corners, vertices })
    }

    pub fn has_area(&self) -> bool {
        matches!(self.shape, Shape::FrontFace | Shape::BackFace)
    }

    pub fn pixels(&self) -> [DVec2; 3] {
        self.corners.map(|corner| corner.screen.truncate())
    }

    /// The rows that it may touch, if it reaches this far beyond its corners.
    pub fn rows(&self, reach: f64) -> Range<i32> {
        let ys = DVec3::from(self.corners.map(|corner| corner.screen.y));
        (ys.min_element() - reach).floor() as i32..(ys.max_element() + reach).ceil() as i32
    }

    pub fn interpolator(&self) -> Interpolator<'_> {
        let [a, b, c] = self.pixels();
        // The gradients of the second and the third corner's weights.
        let (second, third) = match self.shape {
            Shape::Point => (DVec2::ZERO, DVec2::ZERO),
            Shape::Line => ((b - a) / a.distance_squared(b).max(1e-12), DVec2::ZERO),
            Shape::FrontFace | Shape::BackFace => {
                let area = (b - a).perp_dot(c - a);
                ((a - c).perp() / area, (b - a).perp() / area)
            }
        };
        Interpolator {
            primitive: self,
            steps: [0, 1].map(|axis| DVec3::new(-second[axis] - third[axis], second[axis], third[axis])),
            depths: self.corners.map(|corner| corner.screen.z).into(),
        }
    }
}

/// A primitive, made ready to be asked about many pixels.
pub struct Interpolator<'a> {
    primitive: &'a Primitive,
    /// How the corners' weights on the screen change from one pixel to the next, across and down.
    steps: [DVec3; 2],
    depths: DVec3,
}

impl Interpolator<'_> {
    /// A pixel can lie just outside: corners snap, and lines have width. It then takes a place on the rim.
    fn screen_weights(&self, pixel: DVec2) -> DVec3 {
        let offset = pixel - self.primitive.corners[0].screen.truncate();
        let weights = (DVec3::X + self.steps[0] * offset.x + self.steps[1] * offset.y).max(DVec3::ZERO);
        weights / weights.element_sum()
    }

    /// Depth has been divided by w, which makes it linear on the screen.
    pub fn depth(&self, pixel: DVec2) -> f32 {
        self.screen_weights(pixel).dot(self.depths) as f32
    }

    /// Attributes are not linear on the screen. But an attribute over w is, and so is 1 over w, and their quotient is
    /// the attribute (Heckbert and Moreton 1991). Without that correction, textures bend along the triangles' edges.
    pub fn place(&self, pixel: DVec2, is_perspective_correct: bool) -> Place {
        let [a, b, c] = &self.primitive.corners;
        let inverse_ws =
            if is_perspective_correct { Vec3::new(a.inverse_w, b.inverse_w, c.inverse_w) } else { Vec3::ONE };
        let over_w = self.screen_weights(pixel).as_vec3() * inverse_ws;
        let weights = over_w / over_w.element_sum();
        // The quotient rule.
        let step = |on_screen: DVec3| {
            let change = on_screen.as_vec3() * inverse_ws;
            (change - weights * change.element_sum()) / over_w.element_sum()
        };
        let unclipped = |mix: Vec3| a.weights * mix.x + b.weights * mix.y + c.weights * mix.z;
        Place {
            vertices: self.primitive.vertices,
            weights: unclipped(weights),
            steps: self.steps.map(|on_screen| unclipped(step(on_screen))),
        }
    }
}
