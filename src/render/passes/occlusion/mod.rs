//! How much of the environment and of the ambient light each pixel sees. Both techniques start from the depths and
//! normals of the opaque surfaces, and neither darkens direct light.

mod maps;
mod screen;

use glam::{IVec2, Vec3, Vec4};
pub use screen::bounce;

use crate::Result;
use crate::gpu::shaders::{MAP_METALLIC_ROUGHNESS, occlusion_blur};
use crate::gpu::{Frame, Image, Sampler};
use crate::render::job::Job;
use crate::render::lighting::Occlusion;
use crate::render::surfaces::Surfaces;
use crate::render::view::View;
use crate::settings::OcclusionTechnique;

/// Views for live textures and mirrors go without: they are many, and small on the screen.
pub fn estimate(frame: &mut Frame, job: &Job, view: &View) -> Result<Option<Occlusion>> {
    let has_surroundings = (job.sky.is_some() || job.scene.ambient != Vec3::ZERO) && !job.settings.is_traced();
    if !has_surroundings || job.stage.caster_bounds.is_empty() || !view.is_main() || view.measures_water {
        return Ok(None);
    }
    let (is_true, size, maps) = match job.settings.occlusion.technique {
        OcclusionTechnique::None => return Ok(None),
        // Occlusion changes slowly, so a quarter of the pixels will do.
        OcclusionTechnique::Ssao => (false, (view.size + 1) / 2, 0),
        OcclusionTechnique::Maps => (true, view.size, 1 << MAP_METALLIC_ROUGHNESS),
    };
    let surfaces = Surfaces::draw(frame, job, view, size, job.shared.depth_format, maps)?;
    let noisy = if is_true {
        maps::estimate(frame, job, view, &surfaces)?
    } else {
        screen::estimate(frame, job, view, &surfaces)?
    };
    let image = blur(frame, view, &noisy, (Vec4::new(1.0, 1.0, 0.0, 1.0), 1), &noisy, &surfaces)?;
    Ok(Some(Occlusion { image, surfaces, is_true }))
}

/// Averages some channels over 4×4 pixels that are `spacing` apart. `occlusion` tells one surface from another.
fn blur(
    frame: &mut Frame,
    view: &View,
    noisy: &Image,
    (channels, spacing): (Vec4, i32),
    occlusion: &Image,
    surfaces: &Surfaces,
) -> Result<Image> {
    IVec2::AXES.into_iter().try_fold(noisy.clone(), |noisy, axis| {
        let blurred = frame.image_like("blurred occlusion", &noisy)?;
        let [noisy, normals, occlusion] =
            [&noisy, &surfaces.normals, occlusion].map(|image| image.sampled(Sampler::NEAREST));
        frame.fullscreen(
            "occlusion blur",
            &blurred,
            occlusion_blur::Bindings { noisy, normals, occlusion, channels, tap_step: axis * spacing },
            (),
            &[&view.set],
        )?;
        Ok(blurred)
    })
}
