//! Morphs, skins and transforms vertices on the host, as `deform.comp` and the vertex stage do on the GPU.

use glam::{DAffine3, DMat3, DVec3, Vec3, Vec4};

use crate::scene::mesh::{Geometry, MorphTarget};
use crate::scene::pose::{Deformation, Instance};

pub struct VertexTransform<'a> {
    pub geometry: &'a Geometry,
    pub deformation: Option<&'a Deformation>,
    pub world_from_object: DAffine3,
}

impl<'a> VertexTransform<'a> {
    pub fn of(instance: &'a Instance) -> Self {
        Self {
            geometry: &instance.primitive.geometry,
            deformation: instance.deformation.as_deref(),
            world_from_object: instance.world_from_object,
        }
    }

    pub fn position(&self, vertex: usize) -> DVec3 {
        let rest = self.geometry.positions[vertex].into();
        let deformed = self.deformation.map_or(rest, |deformation| deformation.position(self.geometry, vertex));
        self.world_from_object.transform_point3(deformed)
    }

    /// Normals transform by the cofactor matrix, which unlike the inverse transpose exists even for a mesh that is
    /// scaled flat.
    pub fn normal(&self, vertex: usize) -> Option<Vec3> {
        let morphed = self.geometry.normals.get(vertex)? + self.morph_offset(vertex, |target| &target.normals);
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = self.world_from_rest(vertex);
        let transformed = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * morphed.as_dvec3();
        Some(transformed.normalize_or_zero().as_vec3() * self.handedness())
    }

    pub fn tangent(&self, vertex: usize) -> Option<Vec4> {
        let rest = self.geometry.tangents.get(vertex)?;
        let morphed = rest.truncate() + self.morph_offset(vertex, |target| &target.tangents);
        let transformed = self.world_from_rest(vertex) * morphed.as_dvec3();
        Some(transformed.normalize_or_zero().as_vec3().extend(rest.w * self.handedness()))
    }

    /// -1 if the transform mirrors, and otherwise 1.
    pub fn handedness(&self) -> f32 {
        if self.world_from_object.matrix3.determinant() < 0.0 { -1.0 } else { 1.0 }
    }

    fn morph_offset(&self, vertex: usize, offsets: fn(&MorphTarget) -> &[Vec3]) -> Vec3 {
        let weights = self.deformation.iter().flat_map(|deformation| &deformation.morph_weights);
        let targets = self.geometry.morph_targets.iter().zip(weights);
        targets.filter_map(|(target, weight)| Some(offsets(target).get(vertex)? * weight)).sum()
    }

    /// The linear part of a vertex's transform: the weighted mean of its joints, if it has any, and then the object's.
    fn world_from_rest(&self, vertex: usize) -> DMat3 {
        let joints = self.deformation.map_or(&[][..], |deformation| &deformation.object_from_rest);
        let skin = (self.geometry.influences.iter())
            .flat_map(|set| set[vertex].joints.into_iter().zip(set[vertex].weights))
            .filter_map(|(joint, weight)| Some(joints.get(usize::from(joint))?.matrix3 * f64::from(weight)))
            .reduce(|sum, joint| sum + joint);
        skin.map_or(self.world_from_object.matrix3, |skin| self.world_from_object.matrix3 * skin)
    }
}
