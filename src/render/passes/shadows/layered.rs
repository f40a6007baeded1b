//! All six faces of a point light's map in one pass: a geometry shader sends each triangle to the layers that see it.
//!
//! The host records a sixth of the draws, but can no longer cull for each face, and on most GPUs the stage is slow.

use glam::DVec3;

use crate::Result;
use crate::gpu::shaders::{CubeFaces, FEATURE_COPIED, FEATURE_SUBDIVIDED, FEATURE_UNLIT, depth_cube};
use crate::gpu::{Attachment, Attachments, Frame, Image};
use crate::render::draw::Brush;
use crate::render::job::Job;
use crate::render::object::Object;
use crate::render::style::{Style, caster_style};
use crate::render::view::{View, Viewpoint};

/// A pipeline has room for only one geometry stage.
pub fn is_wanted(job: &Job) -> bool {
    job.settings.shadows.layered && job.stage.features & (FEATURE_SUBDIVIDED | FEATURE_COPIED) == 0
}

pub fn draw(frame: &mut Frame, job: &Job, faces: &[&Viewpoint], layers: &Image) -> Result<()> {
    let sees_all = Viewpoint::for_directional_light(DVec3::NEG_Y, job.stage.caster_bounds, &[], 1.1);
    let view = &View::new(frame, job, sees_all, layers.extent())?;
    let clip_from_world = std::array::from_fn(|face| {
        (faces[face].clip_from_view() * faces[face].view_from_offset(view.origin)).as_mat4()
    });
    let faces = &frame.uniform(&CubeFaces { clip_from_world })?;
    let program = &frame.program(depth_cube::Bindings { faces })?;
    let style = |object: &Object| {
        let style = caster_style(object);
        // The geometry stage needs the positions that an unlit variant leaves out.
        Style { variant: style.variant.without(FEATURE_UNLIT), ..style }
    };
    let mut pass =
        frame.raster("shadow cube", Attachments { colors: &[], depth: Some(Attachment::cleared(layers)) })?;
    Brush { view, program, lighting: None, style }.visible(&mut pass, job, Object::casts_shadows)?;
    pass.finish()
}
