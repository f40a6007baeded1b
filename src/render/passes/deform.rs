//! Morph targets and linear blend skinning as glTF 2.0 has them, once per frame in a compute pass. Every later pass
//! then draws a deformed mesh like any other.
//!
//! Blending matrices pinches a joint that twists far: the "candy wrapper".

use glam::{DMat4, UVec3};

use crate::Result;
use crate::gpu::Frame;
use crate::gpu::shaders::{Joint, deform};
use crate::render::stage::Stage;

pub fn run(frame: &mut Frame, stage: &Stage) -> Result<()> {
    for object in stage.deformed.iter().map(|&index| &stage.objects[index]) {
        let Some((pose, [positions, normals, tangents, ..])) = object.deformed.as_deref() else { continue };
        let geometry = &object.geometry;
        let joint = |&matrix| Joint { rows: [0, 1, 2].map(|row| DMat4::from(matrix).row(row).as_vec4()) };
        let joints: Vec<_> = pose.object_from_rest.iter().map(joint).collect();
        let [rest_positions, rest_normals, rest_tangents, ..] = &geometry.streams;
        let bindings = deform::Bindings {
            rest_positions,
            rest_normals,
            rest_tangents,
            influences: &geometry.influences,
            morph_targets: &geometry.morph_targets,
            morph_weights: &frame.array(&pose.morph_weights)?,
            joints: &frame.array(&joints)?,
            positions,
            normals,
            tangents,
            vertex_count: geometry.vertex_count,
            target_count: pose.morph_weights.len() as u32,
            influence_sets: if joints.is_empty() { 0 } else { geometry.influence_sets },
        };
        frame.compute("deform", bindings).dispatch(UVec3::new(geometry.vertex_count, 1, 1))?;
    }
    Ok(())
}
