//! Ambient occlusion (AO): the fraction of the environment and of the ambient light that each pixel sees. Both
//! techniques start from a prepass, and neither darkens direct light.

mod blur;
mod ssao;
mod world_space;

pub use ssao::bounce;

use crate::Result;
use crate::gpu::Frame;
use crate::prepare::MeshKey;
use crate::render::assets::formats;
use crate::render::draw::lighting::{AmbientOcclusion, SceneLighting};
use crate::render::draw::{DepthNormalPrepass, View};
use crate::settings::{Occlusion, OcclusionTechnique};
use blur::Blur;

/// Returns `None` if the technique is off, or there is nothing to occlude.
pub fn draw(
    frame: &mut Frame,
    view: &View,
    lighting: &SceneLighting,
    settings: &Occlusion,
) -> Result<Option<AmbientOcclusion>> {
    if !lighting.has_indirect_light() || view.scene.caster_bounds.is_empty() {
        return Ok(None);
    }
    let depth_format = formats::depth(frame.device())?;
    let (noisy, prepass) = match settings.technique {
        OcclusionTechnique::None => return Ok(None),
        OcclusionTechnique::Ssao => {
            // Occlusion varies slowly, so half the resolution is enough.
            let prepass =
                DepthNormalPrepass::draw(frame, view, (view.desc.size() + 1) / 2, depth_format, MeshKey::EMPTY)?;
            (ssao::draw(frame, view, &prepass, settings)?, prepass)
        }
        OcclusionTechnique::Maps => {
            // Specular occlusion needs the roughness.
            let prepass =
                DepthNormalPrepass::draw(frame, view, view.desc.size(), depth_format, MeshKey::METALLIC_ROUGHNESS_MAP)?;
            (world_space::draw(frame, view, &prepass, lighting, settings)?, prepass)
        }
    };
    let blur = Blur { view, prepass: &prepass, occlusion: &noisy, channels: Blur::OCCLUSION_CHANNELS };
    let image = blur.apply(frame, &noisy, 1)?;
    Ok(Some(AmbientOcclusion { image, prepass, is_world_space: settings.technique == OcclusionTechnique::Maps }))
}
