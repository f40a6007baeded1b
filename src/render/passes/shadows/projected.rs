//! Projected shadow textures (Segal et al. 1992): the casters' silhouette, seen from the light, is projected onto the
//! receivers.
//!
//! A silhouette has no depth, so an object is either a caster or a receiver. Nothing shadows itself, and a receiver
//! that lies between the light and a caster is shadowed all the same.

use glam::UVec2;

use super::floor;
use super::light_views::{LightViews, size_texels};
use super::mask::MaskChannel;
use super::shadow_map::filter_flag;
use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::gpu::shaders::{Projector, projected};
use crate::gpu::{Frame, ImageDesc, PipelineState, Sampler};
use crate::prepare::MeshKey;
use crate::render::assets::{GpuObject, formats};
use crate::render::draw::lighting::{light_kind, shadow_map_data};
use crate::render::draw::{DrawState, MeshPass, View, ViewDesc, draw_shadow_casters};
use crate::settings::{ShadowBias, Shadows};

const NO_BIAS: ShadowBias = ShadowBias { constant: 0.0, slope: 0.0, normal: 0.0 };

pub fn draw(frame: &mut Frame, view: &View, channel: MaskChannel, settings: &Shadows) -> Result<()> {
    let scene = &view.scene;
    let floor_batch = floor::find(scene).map(|floor| floor.batch);
    let casts = |object: &GpuObject| object.casts_shadows() && Some(object.batch) != floor_batch;
    let casting_batches = scene.first_of_each_batch().filter(|object| casts(object));
    let casters: Aabb = casting_batches.map(|object| scene.batches[object.batch].bounds).collect();
    if casters.is_empty() {
        return channel.begin(frame, "projected shadow")?.finish();
    }
    let views = LightViews::new(channel.light, casters, &view.desc.viewpoint, settings.resolution);
    let size = UVec2::splat(size_texels(views.kind, settings.resolution));
    // A depth pass is the cheapest way to draw a silhouette, and it already dithers what lets light through.
    let desc = ImageDesc::target(formats::depth(frame.device())?, size).with_layers(views.layers.len() as u32);
    let silhouettes = frame.image("silhouettes", desc)?;
    for (layer, &viewpoint) in (0..).zip(&views.layers) {
        let light_view = view.secondary(frame, ViewDesc::new(viewpoint, size))?;
        draw_shadow_casters(frame, "silhouette", &light_view, &silhouettes.layer(layer), casts)?;
    }

    let map = shadow_map_data(&views.lookup, view.settings.origin, &silhouettes, 0, &NO_BIAS);
    let projector = &frame.uniform(&Projector { map })?;
    let program = &frame.program(projected::Bindings { silhouettes: silhouettes.sampled(Sampler::SHADOW), projector });
    let constants = projected::Constants {
        key_lights: light_kind(channel.light) | views.kind,
        lighting: filter_flag(settings.filter),
    };
    let color_write_mask = channel.color_write_mask;
    let state = |object: &GpuObject| {
        DrawState::opaque(object, object.key.retain_with_alpha_test(MeshKey::NORMALS), constants)
            .with_pipeline(|pipeline| PipelineState { depth_write: false, color_write_mask, ..pipeline })
    };
    let mut pass = channel.begin(frame, "projected shadow")?;
    MeshPass::new(view, program, state)
        .draw_visible(&mut pass, |object| view.is_in_prepass(object) && !casts(object))?;
    pass.finish()
}
