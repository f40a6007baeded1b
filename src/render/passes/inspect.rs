//! Debug views: pictures of the renderer's own data, at one sample per pixel.

use glam::Mat3;

use crate::Result;
use crate::gpu::shaders::{self, *};
use crate::gpu::{Blend, Frame, Image, PipelineState, Sampler, vk};
use crate::render::canvas::Canvas;
use crate::render::culling::may_see;
use crate::render::draw::Brush;
use crate::render::gbuffer::GBuffer;
use crate::render::job::Job;
use crate::render::lighting::Lighting;
use crate::render::object::Object;
use crate::render::shading::Shading;
use crate::render::style::Style;
use crate::render::variant::Variant;
use crate::render::view::View;
use crate::settings::{CullingVolume, DebugView};

pub fn draw(frame: &mut Frame, Shading { job, view, lighting }: Shading) -> Result<Image> {
    let show = match job.settings.debug.view {
        DebugView::Albedo | DebugView::None | DebugView::Bounds => SHOW_ALBEDO,
        DebugView::Normal => SHOW_NORMAL,
        DebugView::Roughness => SHOW_ROUGHNESS,
        DebugView::Metallic => SHOW_METALLIC,
        DebugView::Occlusion => SHOW_OCCLUSION,
        DebugView::Emissive => SHOW_EMISSIVE,
        DebugView::Depth => SHOW_DEPTH,
        DebugView::Uv => SHOW_UV,
        DebugView::Mip => SHOW_MIP,
        DebugView::Overdraw => SHOW_OVERDRAW,
        DebugView::Lights => SHOW_LIGHTS,
        DebugView::Cascades => SHOW_CASCADES,
    };
    let canvas = Canvas::with_samples(frame, job, view, vk::SampleCountFlags::TYPE_1)?;
    let is_in_gbuffer = show <= SHOW_DEPTH;
    if is_in_gbuffer {
        channel(frame, job, view, canvas, show)
    } else {
        meshes(frame, job, view, lighting, canvas, show)
    }
}

fn is_real(object: &Object) -> bool {
    !object.variant.has(FEATURE_SHADOW_CATCHER)
}

fn channel(frame: &mut Frame, job: &Job, view: &View, mut canvas: Canvas, show: u32) -> Result<Image> {
    let gbuffer = GBuffer::draw(frame, job, view, &mut canvas, false, is_real)?;
    let picture = frame.image_like("debug view", &canvas.color)?;
    let ([colors, normals, glosses], near) = (gbuffer.sampled(), view.point.near as f32);
    let [depths, emission] = [&canvas.depth, &canvas.color].map(|image| image.sampled(Sampler::NEAREST));
    let bindings = inspect_gbuffer::Bindings { colors, normals, glosses, depths, emission, near };
    frame.fullscreen("debug view", &picture, bindings, inspect_gbuffer::Constants { show }, &[&view.set])?;
    Ok(picture)
}

fn meshes(
    frame: &mut Frame,
    job: &Job,
    view: &View,
    lighting: &Lighting,
    mut canvas: Canvas,
    show: u32,
) -> Result<Image> {
    let program = &frame.program(inspect_mesh::Bindings {})?;
    let style = |object: &Object| {
        // Coordinates reach the fragment stage only with a texture, and the stand-in serves as one.
        let maps = object.variant.maps | u32::from(show == SHOW_UV) << MAP_BASE_COLOR;
        let variant = Variant { maps, features: object.variant.features | object.geometry.features, ..object.variant };
        let (key_lights, lighting) = lighting.constants_for(object);
        let style = Style::solid(
            object,
            variant.shape_with(FEATURE_NORMALS, 1 << MAP_BASE_COLOR),
            inspect_mesh::Constants { key_lights, lighting, show },
        );
        let count = Blend { alpha: Blend::OVER.alpha, ..Blend::ADD };
        style.with_state(|state| {
            if show == SHOW_OVERDRAW { PipelineState { blend: Some(count), depth_test: None, ..state } } else { state }
        })
    };
    let mut pass = canvas.begin(frame, "debug view")?;
    Brush { view, program, lighting: Some(&lighting.set), style }.visible(&mut pass, job, is_real)?;
    pass.finish()?;
    Ok(canvas.color)
}

/// Draws the volumes that culling tests over a finished picture.
pub fn outline(frame: &mut Frame, job: &Job, view: &View, canvas: &mut Canvas) -> Result<()> {
    let spheres = job.settings.culling.volume == CullingVolume::Sphere;
    let volumes = job
        .stage
        .objects
        .iter()
        .filter(|object| is_real(object) && may_see(&view.frustum, object))
        .filter_map(|object| object.volume);
    let outlines: Vec<_> = volumes
        .map(|volume| Outline {
            axes: volume.half_axes.as_mat3() + Mat3::IDENTITY * volume.radius as f32,
            centre: view.relative(volume.centre),
        })
        .collect();
    let buffer = frame.array(&outlines)?;
    let program = frame.program(shaders::outline::Bindings { outlines: &buffer })?;
    let mut pass = canvas.begin(frame, "bounding volumes")?;
    let state = PipelineState { topology: vk::PrimitiveTopology::LINE_LIST, ..PipelineState::DEFAULT };
    pass.bind_pipeline(&program, shaders::outline::Constants { spheres }, state, &[&view.set])?;
    let lines_per_axis = if spheres { OUTLINE_SEGMENTS } else { 4 };
    pass.draw(0..2 * 3 * lines_per_axis, 0..outlines.len() as u32);
    pass.finish()
}
