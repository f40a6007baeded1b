//! A mesh as rays see it: its triangles and their BVH, which are found once, and its records in one pose.

use std::sync::OnceLock;

use bytemuck::cast;
use glam::{DVec3, Vec2, Vec3, Vec4};

use super::records::{Record, texel, tree_records};
use crate::geometry::bvh::{Bounds, Bvh, Node};
use crate::gpu::AccelerationStructure;
use crate::gpu::shaders::MAX_BVH_DEPTH;
use crate::prepare::VertexTransform;
use crate::scene::mesh::Geometry;

pub struct RayMesh {
    /// The vertices of the triangles that have an area, or may get one when they are deformed.
    pub triangles: Vec<[u32; 3]>,
    /// The compute traversal's tree, whose shape suits the rest pose. Ray queries have none.
    bvh: Option<Bvh>,
    /// The BLAS that ray queries share among its instances.
    pub blas: OnceLock<AccelerationStructure>,
    vertex_count: u32,
}

/// A mesh in one pose, with its records numbered from `first`. The vertices come first. The nodes of the BVH follow, of
/// which the leaves are the triangles, or without a BVH just the triangles.
pub struct PosedMesh<'a> {
    mesh: &'a RayMesh,
    transform: VertexTransform<'a>,
    is_mirrored: bool,
    first: u32,
    positions: Vec<Vec3>,
    /// The box of each node.
    boxes: Vec<Bounds>,
}

impl RayMesh {
    pub fn new(geometry: &Geometry, has_bvh: bool) -> Self {
        let corners = |triangle: &[u32; 3]| triangle.map(|vertex| geometry.positions[vertex as usize]);
        let can_deform = !geometry.influences.is_empty() || !geometry.morph_targets.is_empty();
        let is_kept = |triangle: &[u32; 3]| can_deform || area_vector(corners(triangle)) != DVec3::ZERO;
        let triangles = Vec::from_iter(geometry.indices.as_chunks().0.iter().copied().filter(is_kept));
        let bvh = has_bvh.then(|| Bvh::new(triangles.iter().map(corners).map(Bounds::around), MAX_BVH_DEPTH));
        Self { triangles, bvh, blas: OnceLock::new(), vertex_count: geometry.positions.len() as u32 }
    }

    pub fn record_count(&self) -> usize {
        self.vertex_count as usize + self.bvh.as_ref().map_or(self.triangles.len(), |bvh| bvh.0.len())
    }

    /// The record of the BVH's root or of the first triangle, if the mesh's records are numbered from `first`.
    pub fn root(&self, first: u32) -> u32 {
        first + self.vertex_count
    }

    /// Poses the vertices, and refits the BVH to them.
    pub fn pose<'a>(&'a self, transform: VertexTransform<'a>, first: u32) -> PosedMesh<'a> {
        let positions = (0..self.vertex_count as usize).map(|vertex| transform.position(vertex).as_vec3()).collect();
        let is_mirrored = transform.handedness() < 0.0;
        let mut posed = PosedMesh { mesh: self, transform, is_mirrored, first, positions, boxes: Vec::new() };
        if let Some(bvh) = &self.bvh {
            posed.boxes = bvh.refit(|triangle| Bounds::around(posed.corners(triangle)));
        }
        posed
    }
}

impl PosedMesh<'_> {
    /// `tag` is the last word of each triangle's record.
    pub fn records(&self, tag: u32) -> Vec<Record> {
        let mut records = Vec::with_capacity(self.mesh.record_count());
        records.extend((0..self.positions.len()).map(|vertex| vertex_record(&self.transform, vertex)));
        let triangle_record = |triangle| {
            let position = |vertex: u32| texel(self.positions[vertex as usize], self.first + vertex);
            let [a, b, c] = self.vertices(triangle).map(position);
            [a, b, c, texel(area_vector(self.corners(triangle)).normalize_or_zero().as_vec3(), tag)]
        };
        match &self.mesh.bvh {
            Some(bvh) => records.extend(tree_records(bvh, &self.boxes, self.mesh.root(self.first), triangle_record)),
            None => records.extend((0..self.mesh.triangles.len() as u32).map(triangle_record)),
        }
        records
    }

    /// The boxes and the records of at most `max_count` subtrees, which hold all the triangles between them.
    pub fn subtrees(&self, records: &[Record], max_count: usize) -> Vec<(Bounds, Record)> {
        let nodes = &records[self.positions.len()..];
        let cut = self.mesh.bvh.iter().flat_map(|bvh| bvh.cut(&self.boxes, max_count));
        cut.map(|node| (self.boxes[node as usize], nodes[node as usize])).collect()
    }

    /// The record and the area of each triangle, in the mesh's own order whatever the traversal.
    pub fn areas(&self) -> Vec<(u32, f64)> {
        let root = self.mesh.root(self.first);
        let areas = self.triangles().map(|corners| area_vector(corners).length());
        let mut all = Vec::from_iter((root..).zip(areas));
        for (record, node) in (root..).zip(self.mesh.bvh.iter().flat_map(|bvh| &bvh.0)) {
            if let Node::Leaf(triangle) = node {
                all[*triangle as usize].0 = record;
            }
        }
        all
    }

    pub fn triangles(&self) -> impl Iterator<Item = [Vec3; 3]> {
        (0..self.mesh.triangles.len() as u32).map(|triangle| self.corners(triangle))
    }

    /// A mirrored triangle is wound the other way, so that it keeps its front.
    fn vertices(&self, triangle: u32) -> [u32; 3] {
        let [a, b, c] = self.mesh.triangles[triangle as usize];
        if self.is_mirrored { [a, c, b] } else { [a, b, c] }
    }

    fn corners(&self, triangle: u32) -> [Vec3; 3] {
        self.vertices(triangle).map(|vertex| self.positions[vertex as usize])
    }
}

/// The triangle's normal times its area.
fn area_vector(corners: [Vec3; 3]) -> DVec3 {
    let [a, b, c] = corners.map(DVec3::from);
    0.5 * (b - a).cross(c - a)
}

/// A missing normal or tangent is zero.
fn vertex_record(mesh: &VertexTransform, vertex: usize) -> Record {
    let [first, second] = [0, 1].map(|set| mesh.geometry.uvs[set].get(vertex).copied());
    let uvs: [Vec2; 2] = [first.or(second), second.or(first)].map(Option::unwrap_or_default);
    let color = mesh.geometry.colors.get(vertex).copied().unwrap_or(Vec4::ONE);
    [
        texel(mesh.normal(vertex).unwrap_or_default(), 0),
        cast(mesh.tangent(vertex).unwrap_or_default()),
        cast(uvs),
        cast(color),
    ]
}

#[cfg(test)]
mod tests {
    use glam::DAffine3;

    use super::*;
    use crate::scene::mesh::{Influence, MorphTarget};
    use crate::scene::pose::Deformation;

    fn triangle_and_line() -> Geometry {
        Geometry {
            indices: vec![0, 1, 2, 0, 1, 1],
            positions: vec![Vec3::ZERO, Vec3::X, Vec3::Y],
            normals: vec![Vec3::Z; 3],
            ..Geometry::default()
        }
    }

    #[test]
    fn a_triangle_without_area_is_left_out() {
        assert_eq!(RayMesh::new(&triangle_and_line(), true).triangles, [[0, 1, 2]]);
    }

    #[test]
    fn a_triangle_is_morphed_then_skinned_then_transformed_and_keeps_its_front_when_mirrored() {
        let geometry = Geometry {
            influences: vec![vec![Influence { joints: [0; 4], weights: [1.0, 0.0, 0.0, 0.0] }; 3]],
            morph_targets: vec![MorphTarget { positions: vec![Vec3::Z; 3], ..Default::default() }],
            ..triangle_and_line()
        };
        let turn = DAffine3::from_rotation_y(std::f64::consts::FRAC_PI_2);
        let pose = Deformation { morph_weights: vec![0.5], object_from_rest: vec![turn] };
        let world_from_object = DAffine3::from_scale(DVec3::new(-2.0, 1.0, 1.0));
        let transform = VertexTransform { geometry: &geometry, deformation: Some(&pose), world_from_object };
        let records = RayMesh::new(&geometry, false).pose(transform, 0).records(0);
        let is_near =
            |found: glam::UVec4, expected: Vec3| cast::<_, Vec3>(found.truncate()).abs_diff_eq(expected, 1e-6);
        let expected = [[-1.0, 0.0, 0.0], [-1.0, 1.0, 0.0], [-1.0, 0.0, -1.0], [-1.0, 0.0, 0.0]].map(Vec3::from);
        assert!(records[3].into_iter().zip(expected).all(|(found, expected)| is_near(found, expected)));
        assert!(is_near(records[0][0], Vec3::NEG_X));
    }
}
