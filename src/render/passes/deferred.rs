//! Deferred shading (Saito and Takahashi 1990): surfaces are stored, then each pixel is lit once, however many
//! layers covered it. Under multisampling a pixel is lit once for each different surface in it.
//!
//! Colour and roughness pass through 8 bits, which shows in the sharpest highlights.

use glam::Vec3;

use crate::gpu::shaders::{MAP_SPECULAR_COLOR, deferred_lighting, deferred_lighting_msaa};
use crate::gpu::{Attachment, Attachments, Blend, Frame, PipelineState, Sampler};
use crate::render::canvas::Canvas;
use crate::render::gbuffer::{GBuffer, UNHELD_FEATURES};
use crate::render::job::Job;
use crate::render::lighting::Lighting;
use crate::render::object::{Object, Phase};
use crate::render::view::View;
use crate::settings::{ShadingModel, ShadingRate};
use crate::{Result, Settings};

/// Whether the G-buffer has room for all that shading needs of this object.
pub fn can_hold(object: &Object, settings: &Settings) -> bool {
    let material = &object.source.material;
    let fits = match material.phong.filter(|_| settings.shading.model != ShadingModel::Pbr) {
        // One number stands for k_a, as a share of k_d, in the place of occlusion.
        Some(phong) => {
            let share = phong.ambient.max_element() / phong.diffuse.max_element().max(1e-6);
            let has_occlusion = material.textures.contains_key(&crate::scene::material::Slot::Occlusion);
            share <= 1.0
                && phong.ambient.abs_diff_eq(phong.diffuse * share, 1e-4)
                && phong.diffuse.max_element() <= 1.0
                && !has_occlusion
        }
        // One number stands for the dielectric's reflectance.
        None => {
            let is_grey = material.specular_color == Vec3::splat(material.specular_color.x)
                && object.variant.maps & 1 << MAP_SPECULAR_COLOR == 0;
            is_grey && material.base_color.max_element() <= 1.0
        }
    };
    fits && object.has_area()
        && object.phase == Phase::Opaque
        && object.operations().polygon_offset == [0.0; 2]
        && !object.variant.has(UNHELD_FEATURES)
        && object.material.live_maps == 0
        && settings.shading.rate == ShadingRate::Pixel
}

pub fn draw(
    frame: &mut Frame,
    job: &Job,
    view: &View,
    lighting: &Lighting,
    canvas: &mut Canvas,
    is_held: impl Fn(&Object) -> bool,
) -> Result<()> {
    let gbuffer = GBuffer::draw(frame, job, view, canvas, job.settings.shading.model != ShadingModel::Pbr, is_held)?;
    let ([colors, normals, glosses], depths) = (gbuffer.sampled(), canvas.depth.sampled(Sampler::NEAREST));
    let state = PipelineState { blend: Some(Blend::ADD), ..PipelineState::DEFAULT };
    let sets = &[&view.set, &lighting.set];
    let mut pass =
        frame.raster("deferred lighting", Attachments { colors: &[Attachment::loaded(&canvas.color)], depth: None })?;
    macro_rules! light_with {
        ($program:ident) => {{
            let constants = $program::Constants {
                features: 0,
                maps: 0,
                reading: 0,
                key_lights: lighting.key_lights,
                lighting: lighting.flags,
            };
            pass.draw_fullscreen(
                &pass.frame.program($program::Bindings { colors, normals, glosses, depths })?,
                constants,
                state,
                sets,
            )?
        }};
    }
    if canvas.is_multisampled() {
        light_with!(deferred_lighting_msaa)
    } else {
        light_with!(deferred_lighting)
    }
    pass.finish()
}
