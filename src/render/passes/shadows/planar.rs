//! Planar shadows (Blinn 1988): each caster is drawn again, projected from the light onto one plane. The stencil first
//! marks where the plane is visible, so that no shadow spills off it. Darkening a pixel clears its mark, so that none
//! is darkened twice (Kilgard 1999).
//!
//! Only that plane receives shadows, and their edges are hard.

use glam::{DMat4, DVec3, DVec4, Vec2, Vec4, Vec4Swizzles};

use super::floor;
use super::mask::MaskChannel;
use crate::Result;
use crate::gpu::shaders::{planar, shadow_fill};
use crate::gpu::vk::{ColorComponentFlags, CompareOp, StencilOp};
use crate::gpu::{Frame, PipelineState, Stencil};
use crate::prepare::MeshKey;
use crate::render::assets::{GpuObject, GpuScene};
use crate::render::draw::{DrawState, MeshPass, View, ViewDesc};
use crate::scene::light::LightKind;
use crate::settings::Shadows;

/// Whatever lies within this fraction of the casters' radius from the plane counts as part of it.
const RELATIVE_THICKNESS: f64 = 5e-4;

pub fn draw(frame: &mut Frame, view: &View, channel: MaskChannel, settings: &Shadows) -> Result<()> {
    let origin = view.settings.origin;
    let light = match channel.light.light.kind {
        LightKind::Directional => (-channel.light.direction).extend(0.0),
        LightKind::Point | LightKind::Spot { .. } => (channel.light.position - origin).extend(1.0),
    };
    let plane = receiver_plane(&view.scene, settings);
    let plane = plane.with_w(plane.w + plane.xyz().dot(origin));
    // The normal is turned toward the light, so that casters have positive heights.
    let plane = plane * plane.dot(light).signum();
    let projection = DMat4::IDENTITY * plane.dot(light)
        - DMat4::from_cols(light * plane.x, light * plane.y, light * plane.z, light * plane.w);
    let scene_transform = projection * (1.0 / plane.dot(light).max(1e-30));
    let flattened = view.secondary(frame, ViewDesc { scene_transform, ..view.desc.same_tile(view.desc.viewpoint) })?;

    let thickness = (RELATIVE_THICKNESS * view.scene.caster_bounds.radius()) as f32;
    let light_height = if light.w == 0.0 { f32::MAX } else { plane.dot(light) as f32 };
    let between = |low, high| frame.program(planar::Bindings { plane: plane.as_vec4(), heights: Vec2::new(low, high) });
    let on_plane = &between(-thickness, thickness);
    let above_plane = &between(thickness, light_height);
    let fill = frame.program(shadow_fill::Bindings {});
    let receiver_state = |object: &GpuObject| {
        let stencil = Some(Stencil::on_pass(CompareOp::ALWAYS, 1, StencilOp::REPLACE));
        let color_write_mask = ColorComponentFlags::empty();
        DrawState::opaque(object, object.key.retain_with_alpha_test(MeshKey::EMPTY), ())
            .with_pipeline(|pipeline| PipelineState { depth_write: false, stencil, color_write_mask, ..pipeline })
    };
    // The stencil already says where the plane is visible, so the shadows need no depth test and cannot z-fight.
    let clear_mark = PipelineState {
        stencil: Some(Stencil::on_pass(CompareOp::EQUAL, 1, StencilOp::ZERO)),
        color_write_mask: ColorComponentFlags::empty(),
        ..PipelineState::DEFAULT
    };
    let caster_state = |object: &GpuObject| {
        DrawState::opaque(object, object.key.opacity_only(), ()).double_sided().with_pipeline(|pipeline| {
            PipelineState {
                vertex_bindings: pipeline.vertex_bindings,
                color_write_mask: channel.color_write_mask,
                ..clear_mark
            }
        })
    };

    let mut pass = channel.begin(frame, "planar shadow")?;
    MeshPass::new(view, on_plane, receiver_state).draw_visible(&mut pass, |object| view.is_in_prepass(object))?;
    // The first caster to reach a pixel decides its shadow, so the opaque ones go first.
    let casters = MeshPass::new(&flattened, above_plane, caster_state);
    casters.draw_visible(&mut pass, |object| object.casts_shadows() && object.is_opaque())?;
    casters.draw_visible(&mut pass, |object| object.casts_shadows() && !object.is_opaque())?;
    pass.draw_fullscreen(&fill, (), clear_mark, &[])?;
    pass.finish()
}

/// The plane of the settings, with a unit normal. By default it is the floor's top if the floor is a slab, and
/// otherwise the floor's lowest level.
fn receiver_plane(scene: &GpuScene, settings: &Shadows) -> DVec4 {
    let given = Vec4::from(settings.plane).as_dvec4();
    if given.xyz() != DVec3::ZERO {
        return given / given.xyz().length();
    }
    let bounds = floor::find(scene).map_or(scene.bounds, GpuObject::bounds);
    DVec3::Y.extend(if floor::is_slab(bounds) { -bounds.max.y } else { -bounds.min.y })
}
