//! Planar shadows (Blinn 1988): each caster is drawn again, flattened onto one plane from the light. The stencil first
//! marks where the plane shows, so that no shadow spills off it, and each pixel gives up its mark when it is darkened,
//! so that none is darkened twice (Kilgard 1999).
//!
//! Only that plane receives shadows, and their edges are hard.

use glam::{DMat4, DVec3, DVec4, Vec2, Vec4Swizzles};

use super::{Channel, floor};
use crate::Result;
use crate::gpu::shaders::{darken, planar};
use crate::gpu::vk::{CompareOp, StencilOp};
use crate::gpu::{Frame, PipelineState, Stencil};
use crate::render::draw::Brush;
use crate::render::job::Job;
use crate::render::object::Object;
use crate::render::style::Style;
use crate::render::view::{Sight, View};
use crate::scene::light::LightKind;

/// What lies within this share of the scene's radius from the plane is taken to be in it.
const THICKNESS: f64 = 5e-4;

pub fn draw(frame: &mut Frame, job: &Job, view: &View, channel: Channel) -> Result<()> {
    let light = match channel.light.light.kind {
        LightKind::Directional => (-channel.light.direction).extend(0.0),
        LightKind::Point | LightKind::Spot { .. } => (channel.light.position - view.origin).extend(1.0),
    };
    let plane = plane(job);
    let plane = plane.with_w(plane.w + plane.xyz().dot(view.origin));
    // Heights count toward the light, on whichever side that is.
    let plane = plane * plane.dot(light).signum();
    let flattening = DMat4::IDENTITY * plane.dot(light)
        - DMat4::from_cols(light * plane.x, light * plane.y, light * plane.z, light * plane.w);
    let motion = flattening * (1.0 / plane.dot(light).max(1e-30));
    let flattened = View::of(frame, job, Sight { motion, ..Sight::new(view.point, view.size) })?;

    let thickness = (THICKNESS * job.stage.caster_bounds.radius()) as f32;
    let light_height = if light.w == 0.0 { f32::MAX } else { plane.dot(light) as f32 };
    let between = |low, high| frame.program(planar::Bindings { plane: plane.as_vec4(), heights: Vec2::new(low, high) });
    let on_plane = between(-thickness, thickness)?;
    let above = between(thickness, light_height)?;
    let nothing = frame.program(darken::Bindings {})?;
    let mark = |object: &Object| {
        let stencil = Some(Stencil::on_pass(CompareOp::ALWAYS, 1, StencilOp::REPLACE));
        Style::solid(object, object.variant.shape_with(0, 0), ()).with_state(|state| PipelineState {
            depth_write: false,
            stencil,
            color_write_mask: Default::default(),
            ..state
        })
    };
    // The mark has settled what is visible, so there is no depth test for a flat shadow to fight in.
    let unmark = PipelineState {
        stencil: Some(Stencil::on_pass(CompareOp::EQUAL, 1, StencilOp::ZERO)),
        ..PipelineState::DEFAULT
    };
    let cast = |object: &Object| {
        let unmark = |state: PipelineState| PipelineState {
            vertex_bindings: state.vertex_bindings,
            color_write_mask: channel.color_write_mask,
            ..unmark
        };
        Style::solid(object, object.variant.as_blocker(), ()).both_sides().with_state(unmark)
    };

    let mut pass = channel.begin(frame, "planar shadow")?;
    Brush { view, program: &on_plane, lighting: None, style: mark }
        .visible(&mut pass, job, |object| view.measures(object))?;
    // The first caster to reach a pixel decides it, so the darkest go first.
    for opaque in [true, false] {
        let casts = |object: &Object| object.casts_shadows() && object.is_opaque() == opaque;
        Brush { view: &flattened, program: &above, lighting: None, style: cast }.visible(&mut pass, job, casts)?;
    }
    pass.draw_fullscreen(&nothing, (), PipelineState { color_write_mask: Default::default(), ..unmark }, &[])?;
    pass.finish()
}

/// With a unit normal. The floor's is its top if it is a slab, and otherwise its lowest level.
fn plane(job: &Job) -> DVec4 {
    let given = glam::Vec4::from(job.settings.shadows.plane).as_dvec4();
    if given.xyz() != DVec3::ZERO {
        return given / given.xyz().length();
    }
    let bounds = floor(&job.stage).map_or(job.stage.bounds, |floor| floor.bounds);
    DVec3::Y.extend(if super::is_slab(&bounds) { -bounds.max.y } else { -bounds.min.y })
}
