//! Shadow maps (Williams 1978): the depth of the nearest caster, seen from each light.
//!
//! Edges show the map's texels where it is magnified. Too little bias gives acne, and too much detaches the shadow.

use glam::{UVec2, Vec4};

use super::light_views::{LightViews, size_texels};
use super::{cascades, layered, variance};
use crate::Result;
use crate::gpu::shaders::*;
use crate::gpu::{Frame, ImageDesc};
use crate::render::draw;
use crate::render::job::Job;
use crate::render::lighting::{LightShadow, Shadows, shadow_lookup};
use crate::render::object::Object;
use crate::render::view::View;
use crate::scene::light::LightKind;
use crate::scene::pose::PlacedLight;
use crate::settings::{ShadowFilter, ShadowTechnique};

pub fn draw(frame: &mut Frame, job: &Job, camera: &View, lights: &[PlacedLight]) -> Result<Shadows> {
    let (settings, casters) = (&job.settings.shadows, job.stage.caster_bounds);
    let mut shadows = Shadows {
        per_light: vec![LightShadow::NONE; lights.len()],
        flags: filter_flag(settings.filter),
        ..Shadows::default()
    };
    let splits = (settings.technique == ShadowTechnique::Cascaded).then(|| cascades::splits(&camera.point, settings));
    if let Some(splits) = &splits {
        shadows.cascade_ends = splits[1..splits.len() - 1].iter().map(|&end| end as f32).collect();
        shadows.flags |= LIGHTING_CASCADES;
    }
    let views = |placed: &PlacedLight| match splits.as_ref().filter(|_| placed.light.kind == LightKind::Directional) {
        Some(splits) => cascades::views(placed, casters, &camera.point, splits, settings.resolution),
        None => LightViews::new(placed, casters, &camera.point, settings.resolution),
    };
    let all: Vec<_> = lights
        .iter()
        .enumerate()
        .filter(|(_, placed)| placed.light.casts_shadows)
        .map(|(index, placed)| (index, views(placed)))
        .collect();

    let arrays = [(LIGHT_SHADOW_MAP, "shadow maps"), (LIGHT_SHADOW_CUBE, "shadow cubes")];
    for (slot, (kind, name)) in arrays.into_iter().enumerate() {
        let of_kind = || all.iter().filter(|(_, views)| views.kind == kind);
        let layers: Vec<_> = of_kind().flat_map(|(_, views)| &views.drawn).collect();
        if layers.is_empty() {
            continue;
        }
        let size = UVec2::splat(size_texels(kind, settings.resolution));
        let depths =
            frame.image(name, ImageDesc::target(job.shared.depth_format, size).with_layers(layers.len() as u32))?;
        if kind == LIGHT_SHADOW_CUBE && layered::is_wanted(job) {
            for (first, faces) in (0..).step_by(6).zip(layers.chunks(6)) {
                layered::draw(frame, job, faces, &depths.layers(first..first + 6))?;
            }
        } else {
            for (layer, &&point) in (0..).zip(&layers) {
                let view = View::new(frame, job, point, size)?;
                draw::casters(frame, "shadow map", job, &view, &depths.layer(layer), Object::casts_shadows)?;
            }
        }
        // Each light learns where its layers are.
        let mut first_layer = 0;
        for (index, views) in of_kind() {
            let lookup = |point| shadow_lookup(point, camera.origin, &depths, first_layer, &settings.bias);
            let window = |cascade| match views.drawn.get(cascade).map(lookup) {
                Some(map) => Vec4::from((map.uv_scale, map.uv_offset)),
                None => Vec4::ZERO,
            };
            shadows.per_light[*index] = LightShadow {
                kind,
                map: lookup(&views.lookup),
                cascades: Cascades { windows: std::array::from_fn(window) },
            };
            first_layer += views.drawn.len() as u32;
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

pub fn filter_flag(filter: ShadowFilter) -> u32 {
    match filter {
        ShadowFilter::Hard => 0,
        ShadowFilter::Pcf => LIGHTING_PCF,
        ShadowFilter::Pcss => LIGHTING_PCSS,
        ShadowFilter::Variance => LIGHTING_VARIANCE,
    }
}
