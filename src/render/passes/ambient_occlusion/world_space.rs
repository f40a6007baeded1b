//! World-space ambient occlusion from shadow maps. The environment is divided into patches, each patch gets a depth
//! map, and a pixel's visibility is its shadowed over its unshadowed light (the ratio estimator of Heitz et al. 2018).
//! IBL then supplies the detail, so the small number of directions shows only in the shadows.
//!
//! Too few directions leave blotches where little of the environment is visible, and gaps narrower than a texel stay
//! lit.

use glam::UVec2;

use crate::Result;
use crate::geometry::viewpoint::Viewpoint;
use crate::gpu::shaders::{AO_MAPS_PER_PASS, EnvironmentPatch, EnvironmentPatches, ao_map_gather, ao_map_ratio};
use crate::gpu::{Attachment, Attachments, Blend, Frame, Image, ImageDesc, PipelineState, Sampler};
use crate::render::assets::{GpuObject, formats, ibl};
use crate::render::draw::lighting::{SceneLighting, shadow_map_data};
use crate::render::draw::{DepthNormalPrepass, View, ViewDesc, draw_shadow_casters};
use crate::settings::{Occlusion, ShadowBias};

const MAP_SIZE: u32 = 768;
/// A map is this much wider than the casters, which leaves a border for taps beside them.
const MAP_MARGIN: f64 = 1.02;

pub fn draw(
    frame: &mut Frame,
    view: &View,
    prepass: &DepthNormalPrepass,
    lighting: &SceneLighting,
    settings: &Occlusion,
) -> Result<Image> {
    let [depths, normals] = [&prepass.depth, &prepass.normals].map(|image| image.sampled(Sampler::NEAREST));
    let desc = ImageDesc::target(formats::depth(frame.device())?, UVec2::splat(MAP_SIZE)).with_layers(AO_MAPS_PER_PASS);
    let maps = frame.image("AO maps", desc)?;
    let sums = [frame.image_like("AO sums", &prepass.normals)?, frame.image_like("AO sums", &prepass.normals)?];
    let patches =
        ibl::patches(lighting.ibl.as_deref(), &lighting.environment, lighting.ambient, settings.directions as usize);

    for (index, group) in patches.chunks(AO_MAPS_PER_PASS as usize).enumerate() {
        let patches = draw_maps(frame, view, group, &maps)?;
        let patches = &frame.uniform(&patches)?;
        let patch_maps = maps.sampled(Sampler::SHADOW);
        let patch_depths = maps.sampled(Sampler::NEAREST);
        let program = frame.program(ao_map_gather::Bindings { depths, normals, patch_maps, patch_depths, patches });
        let colors = &sums.each_ref().map(if index == 0 { Attachment::cleared } else { Attachment::loaded });
        let mut pass = frame.raster("AO map gather", Attachments { colors, depth: None })?;
        let constants = ao_map_gather::Constants { key_lights: 0, lighting: 0 };
        let state = PipelineState { blend: Some(Blend::ADD), ..PipelineState::DEFAULT };
        pass.draw_fullscreen(&program, constants, state, &[&view.set])?;
        pass.finish()?;
    }
    let occlusion = frame.image_like("AO", &prepass.normals)?;
    let [sums, uniform_sums] = sums.each_ref().map(|image| image.sampled(Sampler::NEAREST));
    frame.fullscreen(
        "AO map ratio",
        &occlusion,
        ao_map_ratio::Bindings { depths, sums, uniform_sums },
        (),
        &[&view.set],
    )?;
    Ok(occlusion)
}

fn draw_maps(frame: &mut Frame, camera: &View, group: &[ibl::Patch], maps: &Image) -> Result<EnvironmentPatches> {
    let frustum_corners = camera.desc.viewpoint.corners();
    let casters = camera.scene.caster_bounds;
    let mut drawn = Vec::new();
    for (layer, &ibl::Patch { direction, power, angular_radius }) in (0..).zip(group) {
        let viewpoint = Viewpoint::for_directional_light(-direction.as_dvec3(), casters, &frustum_corners, MAP_MARGIN);
        let view = camera.secondary(frame, ViewDesc::new(viewpoint, maps.extent()))?;
        draw_shadow_casters(frame, "AO map", &view, &maps.layer(layer), GpuObject::casts_shadows)?;
        let map = shadow_map_data(&viewpoint, camera.settings.origin, maps, layer, &ShadowBias::default());
        drawn.push(EnvironmentPatch { map, direction, power, angular_radius });
    }
    // A short group is padded with patches that give no light.
    let padding = EnvironmentPatch { power: 0.0, ..drawn[0] };
    Ok(EnvironmentPatches { at: std::array::from_fn(|index| drawn.get(index).copied().unwrap_or(padding)) })
}
