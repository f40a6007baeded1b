//! Shadow maps (Williams 1978): the depth of the nearest caster, seen from each light.
//!
//! Edges show the map's texels where it is magnified. Too little bias gives acne, and too much detaches the shadow from
//! its caster.

use glam::{UVec2, Vec4};

use super::light_views::{LightViews, size_texels};
use super::{cascades, layered, variance};
use crate::Result;
use crate::gpu::shaders::*;
use crate::gpu::{Frame, ImageDesc};
use crate::render::assets::{GpuObject, formats};
use crate::render::draw::lighting::{LightShadow, Shadows, shadow_map_data};
use crate::render::draw::{View, ViewDesc, draw_shadow_casters};
use crate::scene::light::LightKind;
use crate::scene::pose::PlacedLight;
use crate::settings::{self, ShadowFilter, ShadowTechnique};

pub fn draw(frame: &mut Frame, camera: &View, lights: &[PlacedLight], settings: &settings::Shadows) -> Result<Shadows> {
    let casters = camera.scene.caster_bounds;
    let viewpoint = &camera.desc.viewpoint;
    let mut shadows = Shadows {
        per_light: vec![LightShadow::NONE; lights.len()],
        light_bleeding_reduction: settings.light_bleeding,
        flags: filter_flag(settings.filter),
        ..Shadows::default()
    };
    let splits = (settings.technique == ShadowTechnique::Cascaded).then(|| cascades::splits(viewpoint, settings));
    if let Some(splits) = &splits {
        shadows.cascade_ends = splits[1..splits.len() - 1].iter().map(|&end| end as f32).collect();
        shadows.flags |= LIGHTING_CASCADES;
    }
    let views = |placed: &PlacedLight| match splits.as_ref().filter(|_| placed.light.kind == LightKind::Directional) {
        Some(splits) => cascades::views(placed, casters, viewpoint, splits, settings.resolution),
        None => LightViews::new(placed, casters, viewpoint, settings.resolution),
    };
    let casting = lights.iter().enumerate().filter(|(_, placed)| placed.light.casts_shadows);
    let views_by_light: Vec<_> = casting.map(|(index, placed)| (index, views(placed))).collect();

    // Maps and cube faces differ in size, so each kind has an array image of its own.
    let arrays = [(LIGHT_SHADOW_MAP, "shadow maps"), (LIGHT_SHADOW_CUBE, "shadow cubes")];
    for (slot, (kind, name)) in arrays.into_iter().enumerate() {
        let of_kind = || views_by_light.iter().filter(|(_, views)| views.kind == kind);
        let layers: Vec<_> = of_kind().flat_map(|(_, views)| &views.layers).collect();
        if layers.is_empty() {
            continue;
        }
        let size = UVec2::splat(size_texels(kind, settings.resolution));
        let desc = ImageDesc::target(formats::depth(frame.device())?, size).with_layers(layers.len() as u32);
        let depths = frame.image(name, desc)?;
        if kind == LIGHT_SHADOW_CUBE && settings.layered && layered::supports(frame.device(), &camera.scene) {
            for (first, faces) in (0..).step_by(6).zip(layers.chunks(6)) {
                layered::draw(frame, camera, faces, &depths.layers(first..first + 6))?;
            }
        } else {
            for (layer, &&viewpoint) in (0..).zip(&layers) {
                let view = camera.secondary(frame, ViewDesc::new(viewpoint, size))?;
                draw_shadow_casters(frame, "shadow map", &view, &depths.layer(layer), GpuObject::casts_shadows)?;
            }
        }
        let mut first_layer = 0;
        for (index, views) in of_kind() {
            let lookup =
                |viewpoint| shadow_map_data(viewpoint, camera.settings.origin, &depths, first_layer, &settings.bias);
            let uv_transform = |cascade| {
                views.layers.get(cascade).map(lookup).map_or(Vec4::ZERO, |map| (map.uv_scale, map.uv_offset).into())
            };
            let cascades = Cascades { uv_transforms: std::array::from_fn(uv_transform) };
            shadows.per_light[*index] = LightShadow { kind, map: lookup(&views.lookup), cascades };
            first_layer += views.layers.len() as u32;
        }
        shadows.values[slot] = match settings.filter {
            ShadowFilter::Pcss => Some(depths.clone()),
            ShadowFilter::Variance => Some(variance::moments(frame, &depths, &layers)?),
            ShadowFilter::Hard | ShadowFilter::Pcf => None,
        };
        shadows.depths[slot] = Some(depths);
    }
    Ok(shadows)
}

/// The filter's `LIGHTING_*` flag.
pub fn filter_flag(filter: ShadowFilter) -> u32 {
    match filter {
        ShadowFilter::Hard => 0,
        ShadowFilter::Pcf => LIGHTING_PCF,
        ShadowFilter::Pcss => LIGHTING_PCSS,
        ShadowFilter::Variance => LIGHTING_VSM,
    }
}
