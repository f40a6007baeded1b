//! Morph targets and linear blend skinning as glTF 2.0 has them, once per frame in a compute pass. Every later pass
//! then draws a deformed mesh like any other.
//!
//! Blending matrices pinches a joint that twists far: the "candy wrapper".

use glam::{DMat4, UVec3};

use crate::Result;
use crate::gpu::Frame;
use crate::gpu::shaders::{Joint, deform};
use crate::render::assets::GpuScene;

pub fn run(frame: &mut Frame, scene: &GpuScene) -> Result<()> {
    for object in scene.objects_at(&scene.deformed) {
        let Some(pose) = &object.instance.deformation else { continue };
        let [positions, normals, tangents, ..] = object.vertex_streams();
        let mesh = &object.resources.mesh;
        let joint = |&matrix| Joint { rows: [0, 1, 2].map(|row| DMat4::from(matrix).row(row).as_vec4()) };
        let joints: Vec<_> = pose.object_from_rest.iter().map(joint).collect();
        let [rest_positions, rest_normals, rest_tangents, ..] = &mesh.streams;
        let bindings = deform::Bindings {
            rest_positions,
            rest_normals,
            rest_tangents,
            influences: &mesh.influences,
            morph_targets: &mesh.morph_targets,
            morph_weights: &frame.array(&pose.morph_weights)?,
            joints: &frame.array(&joints)?,
            positions,
            normals,
            tangents,
            vertex_count: mesh.vertex_count,
            target_count: pose.morph_weights.len() as u32,
            influence_sets: if joints.is_empty() { 0 } else { mesh.influence_sets },
        };
        frame.compute("deform", bindings).dispatch(UVec3::new(mesh.vertex_count, 1, 1))?;
    }
    Ok(())
}
