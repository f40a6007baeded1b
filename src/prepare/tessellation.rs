//! Tessellates displaced meshes on the host, for a device that has to displace them in the vertex stage. The levels are
//! those of `patch_control.glsl`, so the picture is the same.
//!
//! At a seam, the two sides of an edge have different normals or UVs and are displaced apart, so a strip of triangles
//! joins them. A mesh with joints or morph targets is displaced at its own vertices only.

use std::ops::{Add, Mul};
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::frame_desc::FrameDesc;
use crate::geometry::adjacency::patch_list;
use crate::geometry::tessellator;
use crate::gpu::shaders::{MAX_TESSELLATION_LEVEL, PATCH_VERTICES};
use crate::scene::mesh::{Geometry, Topology};
use crate::scene::pose::Instance;

/// The levels are lowered if a scene would gain more triangles than about this.
const MAX_TRIANGLES: f32 = 4e6;

/// How finely the main camera asks for edges to be divided.
#[derive(Clone, Copy, PartialEq)]
pub struct TessellationRate {
    /// The segments for each unit of length. In perspective, that is at unit distance.
    pub segments_per_unit: f64,
    /// The eye, unless the projection is parallel.
    pub eye: Option<DVec3>,
}

/// A new vertex: three of the mesh's own, and their weights.
type Blend = ([u32; 3], Vec3);

impl TessellationRate {
    /// It is the same for both eyes and for all accumulation samples.
    pub fn new(desc: &FrameDesc) -> Self {
        let camera = &desc.billboard_camera;
        let lens = camera.lens(desc.size.into());
        let pixels_per_unit = f64::from(desc.size.y) / (2.0 * lens.half_extent.y);
        Self {
            segments_per_unit: pixels_per_unit / f64::from(desc.settings.tessellation.edge_pixels),
            eye: lens.parallel_shear.is_none().then(|| camera.eye.into()),
        }
    }

    /// Gives each displaced instance a finer mesh of its own.
    pub fn tessellate(self, instances: &mut [Instance]) {
        let is_displaced = |instance: &&mut Instance| {
            let (geometry, material) = (&instance.primitive.geometry, &instance.primitive.material);
            material.displacement != 0.0 && geometry.topology == Topology::Triangles && instance.deformation.is_none()
        };
        let displaced: Vec<_> =
            instances.iter_mut().filter(is_displaced).map(|instance| (self.levels(instance), instance)).collect();
        // A patch's inner level rounds up to an odd number. One of level 1 adds no triangles.
        let added = |levels: &Vec3, scale: f32| {
            1.5 * (((0.5 * (levels.max_element() * scale - 1.0)).ceil() * 2.0 + 1.0).powi(2) - 1.0).max(0.0)
        };
        let mut scale = 1.0;
        while displaced.iter().flat_map(|(levels, _)| levels).map(|levels| added(levels, scale)).sum::<f32>()
            > MAX_TRIANGLES
        {
            scale *= 0.8;
        }
        for (levels, instance) in displaced {
            let levels = levels.into_iter().map(|levels| (levels * scale).max(Vec3::ONE));
            let finer = Arc::new(tessellated(&instance.primitive.geometry, levels));
            instance.untessellated = Some(std::mem::replace(&mut instance.primitive.to_mut().geometry, finer));
        }
    }

    /// The levels of each triangle's three edges.
    fn levels(self, instance: &Instance) -> Vec<Vec3> {
        let Geometry { positions, indices, .. } = &*instance.primitive.geometry;
        let world = |index: u32| instance.world_from_object.transform_point3(positions[index as usize].into());
        let level = |from: DVec3, to: DVec3| {
            let distance = self.eye.map_or(1.0, |eye| eye.distance(0.5 * (from + to)).max(1e-20));
            ((from.distance(to) * self.segments_per_unit / distance) as f32).clamp(1.0, MAX_TESSELLATION_LEVEL as f32)
        };
        let triangles = indices.chunks_exact(3).map(|corners| [0, 1, 2].map(|corner| world(corners[corner])));
        triangles.map(|[a, b, c]| Vec3::new(level(a, b), level(b, c), level(c, a))).collect()
    }
}

fn tessellated(geometry: &Geometry, levels: impl Iterator<Item = Vec3>) -> Geometry {
    let (mut blends, mut indices) = (Vec::new(), Vec::new());
    let patches = patch_list(&geometry.positions, &geometry.indices);
    for (patch, levels) in patches.chunks_exact(PATCH_VERTICES as usize).zip(levels) {
        let (barycentrics, triangles) = tessellator::triangle(levels.into());
        indices.extend(triangles.into_iter().map(|index| blends.len() as u32 + index));
        blends.extend(barycentrics.into_iter().map(|weights| ([patch[0], patch[1], patch[2]], weights)));
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            let (own, adjacent) = ([patch[from], patch[to]], [patch[3 + 2 * from], patch[4 + 2 * from]]);
            // Both triangles of a seam come here, and only one of them adds the strip.
            if own != adjacent && own < [adjacent[1], adjacent[0]] {
                join_seam(&mut blends, &mut indices, [adjacent, own], [patch[9 + from], patch[9 + to]], levels[from]);
            }
        }
    }
    let unit_tangent = |tangent: Vec4| tangent.truncate().normalize_or_zero().extend(tangent.w.signum());
    Geometry {
        indices,
        positions: interpolate(&geometry.positions, &blends).collect(),
        normals: interpolate(&geometry.normals, &blends).map(Vec3::normalize_or_zero).collect(),
        tangents: interpolate(&geometry.tangents, &blends).map(unit_tangent).collect(),
        uvs: geometry.uvs.each_ref().map(|uvs| interpolate(uvs, &blends).collect()),
        colors: interpolate(&geometry.colors, &blends).collect(),
        ..Geometry::default()
    }
}

/// Adds a triangle strip between the two sides of an edge. Each end is joined to the corner's dominant vertex, which
/// closes the hole where three seams meet.
fn join_seam(blends: &mut Vec<Blend>, indices: &mut Vec<u32>, sides: [[u32; 2]; 2], dominant: [u32; 2], level: f32) {
    let first = blends.len() as u32;
    let across = |weights: Vec2| sides.map(|[from, to]| ([from, to, to], weights.extend(0.0)));
    blends.push(([dominant[0]; 3], Vec3::X));
    blends.extend(tessellator::edge_weights(level).into_iter().flat_map(across));
    blends.push(([dominant[1]; 3], Vec3::X));
    let triangle = |at: u32| if (at - first).is_multiple_of(2) { [at, at + 1, at + 2] } else { [at + 1, at, at + 2] };
    indices.extend((first..blends.len() as u32 - 2).flat_map(triangle));
}

/// On an edge one weight is zero, so both of its triangles round alike and leave no crack.
fn interpolate<T>(values: &[T], blends: &[Blend]) -> impl Iterator<Item = T>
where
    T: Copy + Add<Output = T> + Mul<f32, Output = T>,
{
    blends.iter().filter(|_| !values.is_empty()).map(|&(vertices, weights)| {
        let [a, b, c] = [0, 1, 2].map(|corner| values[vertices[corner] as usize] * weights[corner]);
        a + b + c
    })
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn a_displaced_tetrahedron_with_hard_edges_stays_closed() {
        let corners = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
        let faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]].map(|face| face.map(|index| corners[index]));
        let normals = faces.iter().flat_map(|[a, b, c]| [(b - a).cross(c - a).normalize(); 3]).collect();
        let geometry =
            Geometry { indices: (0..12).collect(), positions: faces.concat(), normals, ..Default::default() };
        let Geometry { indices, positions, normals, .. } = tessellated(&geometry, std::iter::repeat(Vec3::splat(6.3)));
        assert!(indices.len() > 3 * 4 * 6 * 6);
        let displaced =
            |index: u32| ((positions[index as usize] + normals[index as usize]) * 4099.0).round().as_ivec3();
        // In a closed and consistently wound surface, each edge is walked as often in one direction as in the other.
        let mut walks = HashMap::<_, i32>::new();
        for triangle in indices.chunks(3) {
            for [from, to] in [[0, 1], [1, 2], [2, 0]].map(|edge| edge.map(|corner| displaced(triangle[corner]))) {
                *walks.entry((from, to)).or_default() += 1;
                *walks.entry((to, from)).or_default() -= 1;
            }
        }
        assert!(walks.values().all(|&excess| excess == 0));
    }
}
