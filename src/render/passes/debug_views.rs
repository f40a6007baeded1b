//! Debug views: pictures of the renderer's own data, at one sample per pixel.

use glam::Mat3;

use crate::Result;
use crate::gpu::shaders::{self, *};
use crate::gpu::{Blend, Frame, Image, PipelineState, Sampler, vk};
use crate::prepare::MeshKey;
use crate::render::assets::GpuObject;
use crate::render::draw::lighting::LightingKey;
use crate::render::draw::{DrawState, GBuffer, Lighting, MeshPass, View, ViewTargets};
use crate::settings::{CullingVolume, DebugView, ShadingModel};

pub fn draw(frame: &mut Frame, view: &View, lighting: &Lighting, setting: DebugView) -> Result<Image> {
    let targets = ViewTargets::new(frame, view, vk::SampleCountFlags::TYPE_1)?;
    match setting {
        DebugView::Albedo | DebugView::None | DebugView::Bounds => {
            show_gbuffer(frame, view, targets, DEBUG_VIEW_ALBEDO)
        }
        DebugView::Normal => show_gbuffer(frame, view, targets, DEBUG_VIEW_NORMAL),
        DebugView::Roughness => show_gbuffer(frame, view, targets, DEBUG_VIEW_ROUGHNESS),
        DebugView::Metallic => show_gbuffer(frame, view, targets, DEBUG_VIEW_METALLIC),
        DebugView::Occlusion => show_gbuffer(frame, view, targets, DEBUG_VIEW_OCCLUSION),
        DebugView::Emissive => show_gbuffer(frame, view, targets, DEBUG_VIEW_EMISSIVE),
        DebugView::Depth => show_gbuffer(frame, view, targets, DEBUG_VIEW_DEPTH),
        DebugView::Uv => show_meshes(frame, view, lighting, targets, DEBUG_VIEW_UV),
        DebugView::Mip => show_meshes(frame, view, lighting, targets, DEBUG_VIEW_MIP),
        DebugView::Overdraw => show_meshes(frame, view, lighting, targets, DEBUG_VIEW_OVERDRAW),
        DebugView::Lights => show_meshes(frame, view, lighting, targets, DEBUG_VIEW_LIGHTS),
        DebugView::Cascades => show_meshes(frame, view, lighting, targets, DEBUG_VIEW_CASCADES),
    }
}

fn is_shown(object: &GpuObject) -> bool {
    !object.key.has(MeshKey::SHADOW_CATCHER)
}

fn show_gbuffer(frame: &mut Frame, view: &View, mut targets: ViewTargets, debug_view: u32) -> Result<Image> {
    let gbuffer = GBuffer::draw(frame, view, &mut targets, ShadingModel::Pbr, is_shown)?;
    let picture = frame.image_like("debug view", &targets.color)?;
    let [colors, normals, materials] = gbuffer.sampled();
    let depth = targets.sampled_depth(frame, view, is_shown)?;
    let [depths, emissive] = [&depth, &targets.color].map(|image| image.sampled(Sampler::NEAREST));
    let near = view.desc.viewpoint.near as f32;
    let bindings = debug_gbuffer::Bindings { colors, normals, materials, depths, emissive, near };
    frame.fullscreen("debug view", &picture, bindings, debug_gbuffer::Constants { debug_view }, &[&view.set])?;
    Ok(picture)
}

fn show_meshes(
    frame: &mut Frame,
    view: &View,
    lighting: &Lighting,
    mut targets: ViewTargets,
    debug_view: u32,
) -> Result<Image> {
    let program = &frame.program(debug_mesh::Bindings {});
    let state = |object: &GpuObject| {
        // UVs reach the fragment stage only along with a map, so the UV view claims one even if there is none.
        let placeholder_map = MeshKey::BASE_COLOR_MAP.when(debug_view == DEBUG_VIEW_UV);
        let key = object.key | MeshKey::of_geometry(object.geometry()) | placeholder_map;
        let key = key.retain_with_alpha_test(MeshKey::NORMALS | MeshKey::BASE_COLOR_MAP);
        let LightingKey { key_lights, flags } = lighting.key_for(object);
        let mut state =
            DrawState::opaque(object, key, debug_mesh::Constants { key_lights, lighting: flags, debug_view });
        if debug_view == DEBUG_VIEW_OVERDRAW {
            state.pipeline.blend = Some(Blend { alpha: Blend::OVER.alpha, ..Blend::ADD });
            state.pipeline.depth_test = None;
        }
        state
    };
    let mut pass = targets.begin(frame, "debug view")?;
    MeshPass::new(view, program, state).lit_by(&lighting.set).draw_visible(&mut pass, is_shown)?;
    pass.finish()?;
    Ok(targets.color)
}

/// Draws the volumes that culling tests over the lit picture.
pub fn draw_bounds(frame: &mut Frame, view: &View, targets: &mut ViewTargets, kind: CullingVolume) -> Result<()> {
    let spheres = kind == CullingVolume::Sphere;
    let visible = view.scene.objects.iter().filter(|object| is_shown(object) && object.may_intersect(&view.frustum));
    let volumes: Vec<_> = (visible.filter_map(|object| object.volume))
        .map(|volume| BoundingVolume {
            axes: volume.half_axes.as_mat3() + Mat3::IDENTITY * volume.radius as f32,
            centre: view.relative(volume.centre),
        })
        .collect();
    let buffer = frame.array(&volumes)?;
    let program = frame.program(shaders::bounds::Bindings { volumes: &buffer });
    let mut pass = targets.begin(frame, "bounding volumes")?;
    let state = PipelineState { topology: vk::PrimitiveTopology::LINE_LIST, ..PipelineState::DEFAULT };
    pass.bind_pipeline(&program, shaders::bounds::Constants { spheres }, state, &[&view.set])?;
    // Each of three axes has one circle of a sphere, or four edges of a box.
    let lines = 3 * if spheres { CIRCLE_SEGMENTS } else { 4 };
    pass.draw(0..2 * lines, 0..volumes.len() as u32);
    pass.finish()
}
