//! Morph targets and linear blend skinning as glTF 2.0 has them, once per frame in a compute pass. Every later pass
//! then draws a deformed mesh like any other.
//!
//! Blending matrices pinches a joint that twists far: the "candy wrapper".

use glam::{DMat4, UVec2, UVec3, Vec4};

use crate::Result;
use crate::gpu::shaders::deform;
use crate::gpu::{Buffer, Frame};
use crate::render::assets::GpuScene;

pub fn run(frame: &mut Frame, scene: &GpuScene) -> Result<()> {
    for object in scene.objects_at(&scene.deformed) {
        let Some(pose) = &object.instance.deformation else { continue };
        let mesh = &object.resources.mesh;
        let joint_rows = |&matrix| [0, 1, 2].map(|row| DMat4::from(matrix).row(row).as_vec4());
        let weights = pose.morph_weights.iter().map(|&weight| Vec4::splat(weight));
        let rows: Vec<_> = pose.object_from_rest.iter().flat_map(joint_rows).chain(weights).collect();
        let (rest, rest_starts) = as_one_range(&mesh.streams[..3]);
        let (deformed, deformed_starts) = as_one_range(&object.vertex_streams()[..3]);
        let (deformers, deformer_starts) = as_one_range(&mesh.deformers);
        let bindings = deform::Bindings {
            rest: &rest,
            deformed: &deformed,
            deformers: &deformers,
            pose: &frame.array(&rows)?,
            rest_starts,
            deformed_starts,
            targets_start: deformer_starts.x,
            vertex_count: mesh.vertex_count,
            target_count: pose.morph_weights.len() as u32,
            joint_count: pose.object_from_rest.len() as u32,
            influence_sets: if pose.object_from_rest.is_empty() { 0 } else { mesh.influence_sets },
        };
        frame.compute("deform", bindings).dispatch(UVec3::new(mesh.vertex_count, 1, 1))?;
    }
    Ok(())
}

/// Returns the range that covers slices of one buffer, and the words of it at which the second and the last begin.
fn as_one_range(slices: &[Buffer]) -> (Buffer, UVec2) {
    let range = slices.iter().fold(slices[0].clone(), |range, slice| range.through(slice));
    let start = |slice: &Buffer| ((slice.offset() - range.offset()) / size_of::<u32>() as u64) as u32;
    let starts = UVec2::new(start(&slices[1]), start(&slices[slices.len() - 1]));
    (range, starts)
}
