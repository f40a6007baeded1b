//! Deferred shading (Saito and Takahashi 1990): surfaces are stored in a G-buffer, and then each pixel is lit once,
//! however many layers covered it. Under MSAA a pixel is lit once for each different surface in it.
//!
//! Colour and roughness pass through 8 bits, which shows in the sharpest highlights.

use glam::Vec3;

use crate::Result;
use crate::gpu::shaders::{deferred_lighting, deferred_lighting_msaa};
use crate::gpu::{Attachment, Attachments, Blend, Frame, PipelineState, Sampler};
use crate::prepare::{MeshKey, Phase};
use crate::render::assets::GpuObject;
use crate::render::draw::lighting::LightingKey;
use crate::render::draw::{GBuffer, Lighting, View, ViewTargets};
use crate::scene::material::Slot;
use crate::settings::{Shading, ShadingModel, ShadingRate};

/// Whether the G-buffer has room for everything that shading needs of this object. Others are shaded forward.
pub fn supports(object: &GpuObject, settings: &Shading) -> bool {
    let material = object.material();
    let factors_fit = match material.phong.filter(|_| settings.model != ShadingModel::Pbr) {
        // k_a is stored as one number, its ratio to k_d, in the channel of occlusion.
        Some(phong) => {
            let ratio = phong.ambient.max_element() / phong.diffuse.max_element().max(1e-6);
            ratio <= 1.0
                && phong.ambient.abs_diff_eq(phong.diffuse * ratio, 1e-4)
                && phong.diffuse.max_element() <= 1.0
                && !material.textures.contains_key(&Slot::Occlusion)
        }
        // The dielectric's F0 is stored as one number.
        None => {
            let is_grey = material.specular_color == Vec3::splat(material.specular_color.x)
                && !object.key.has(MeshKey::SPECULAR_COLOR_MAP);
            is_grey && material.base_color.max_element() <= 1.0
        }
    };
    factors_fit
        && object.has_triangles()
        && object.phase == Phase::Opaque
        && object.operations().polygon_offset == [0.0; 2]
        && !object.key.has(GBuffer::UNSUPPORTED)
        && !object.has_camera_textures()
        && settings.rate == ShadingRate::Pixel
}

/// Draws and lights the objects that it [`supports`].
pub fn draw(
    frame: &mut Frame,
    view: &View,
    lighting: &Lighting,
    targets: &mut ViewTargets,
    settings: &Shading,
) -> Result<()> {
    let gbuffer = GBuffer::draw(frame, view, targets, settings.model, |object| supports(object, settings))?;
    let [colors, normals, materials] = gbuffer.sampled();
    let depth = targets.sampled_depth(frame, view, |object| supports(object, settings))?;
    let depths = depth.sampled(Sampler::NEAREST);
    let LightingKey { key_lights, flags } = lighting.key;
    let state = PipelineState { blend: Some(Blend::ADD), ..PipelineState::DEFAULT };
    let attachments = Attachments { colors: &[Attachment::loaded(&targets.color)], depth: None };
    let mut pass = frame.raster("deferred lighting", attachments)?;
    macro_rules! light_with {
        ($program:ident) => {{
            let program = pass.frame.program($program::Bindings { colors, normals, materials, depths });
            let constants = $program::Constants { material_key: 0, maps: 0, key_lights, lighting: flags };
            pass.draw_fullscreen(&program, constants, state, &[&view.set, &lighting.set])?
        }};
    }
    match targets.is_multisampled() {
        true => light_with!(deferred_lighting_msaa),
        false => light_with!(deferred_lighting),
    }
    pass.finish()
}
