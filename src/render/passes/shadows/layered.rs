//! All six faces of a point light's map in one pass: a geometry shader sends each triangle to the layers that see it.
//!
//! The host records a sixth of the draws, but can no longer cull for each face, and on most GPUs the stage is slow.

use glam::DVec3;

use crate::Result;
use crate::geometry::viewpoint::Viewpoint;
use crate::gpu::shaders::{CubeFaces, depth_cube};
use crate::gpu::{Attachment, Attachments, Device, Frame, Image};
use crate::prepare::MeshKey;
use crate::render::assets::{GpuObject, GpuScene};
use crate::render::draw::{DrawState, MeshPass, View, ViewDesc};

/// The view that culls for the pass is this much wider than the casters, so that it keeps them all.
const CULLING_MARGIN: f64 = 1.1;

/// A pipeline has only one geometry shader, so no object's geometry path may need it.
pub fn supports(device: &Device, scene: &GpuScene) -> bool {
    device.features().geometry_shader != 0 && !scene.key.has(MeshKey::SUBDIVIDED | MeshKey::COPIED)
}

pub fn draw(frame: &mut Frame, camera: &View, faces: &[&Viewpoint], layers: &Image) -> Result<()> {
    let sees_all = Viewpoint::for_directional_light(DVec3::NEG_Y, camera.scene.caster_bounds, &[], CULLING_MARGIN);
    let view = &camera.secondary(frame, ViewDesc::new(sees_all, layers.extent()))?;
    let clip_from_world = std::array::from_fn(|face| {
        (faces[face].clip_from_view() * faces[face].view_from_offset(view.settings.origin)).as_mat4()
    });
    let faces = &frame.uniform(&CubeFaces { clip_from_world })?;
    let program = &frame.program(depth_cube::Bindings { faces });
    let state = |object: &GpuObject| {
        let state = DrawState::shadow_caster(object);
        // The geometry shader needs the world positions that an unlit pipeline leaves out.
        DrawState { key: state.key.without(MeshKey::UNLIT), ..state }
    };
    let mut pass =
        frame.raster("shadow cube", Attachments { colors: &[], depth: Some(Attachment::cleared(layers)) })?;
    MeshPass::new(view, program, state).draw_visible(&mut pass, GpuObject::casts_shadows)?;
    pass.finish()
}
