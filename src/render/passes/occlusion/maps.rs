//! True shadows of the environment: it is cut into patches, each gets a depth map, and a pixel's visibility is the
//! light that reaches it over the light that would (the ratio estimator of Heitz et al. 2018). Prefiltered lighting
//! then supplies the detail, so the few directions show only in the shadows.
//!
//! Too few directions leave blotches where little sky is seen, and gaps narrower than a texel stay lit.

use glam::UVec2;

use crate::Result;
use crate::gpu::shaders::{OCCLUSION_MAPS_PER_PASS, SkyPatch, SkyPatches, occlusion_gather, occlusion_ratio};
use crate::gpu::{Attachment, Attachments, Blend, Frame, Image, ImageDesc, PipelineState, Sampler};
use crate::render::job::Job;
use crate::render::lighting::shadow_lookup;
use crate::render::object::Object;
use crate::render::surfaces::Surfaces;
use crate::render::view::{View, Viewpoint};
use crate::render::{draw, environment};

const MAP_SIZE: u32 = 768;

pub fn estimate(frame: &mut Frame, job: &Job, view: &View, surfaces: &Surfaces) -> Result<Image> {
    let depths = surfaces.depths.sampled(Sampler::NEAREST);
    let normals = surfaces.normals.sampled(Sampler::NEAREST);
    let desc = ImageDesc::target(job.shared.depth_format, UVec2::splat(MAP_SIZE)).with_layers(OCCLUSION_MAPS_PER_PASS);
    let maps = frame.image("occlusion maps", desc)?;
    let sums = [
        frame.image_like("occlusion sums", &surfaces.normals)?,
        frame.image_like("occlusion sums", &surfaces.normals)?,
    ];
    let count = job.settings.occlusion.directions as usize;
    let patches = environment::patches(job.sky.as_deref(), &job.settings.environment, job.scene.ambient, count);

    for (index, batch) in patches.chunks(OCCLUSION_MAPS_PER_PASS as usize).enumerate() {
        let patches = draw_maps(frame, job, view, batch, &maps)?;
        let patches = &frame.uniform(&patches)?;
        let patch_maps = maps.sampled(Sampler::SHADOW);
        let patch_depths = maps.sampled(Sampler::NEAREST);
        let program =
            frame.program(occlusion_gather::Bindings { depths, normals, patch_maps, patch_depths, patches })?;
        let colors = &sums.each_ref().map(if index == 0 { Attachment::cleared } else { Attachment::loaded });
        let mut pass = frame.raster("occlusion gather", Attachments { colors, depth: None })?;
        let constants = occlusion_gather::Constants { key_lights: 0, lighting: 0 };
        pass.draw_fullscreen(
            &program,
            constants,
            PipelineState { blend: Some(Blend::ADD), ..PipelineState::DEFAULT },
            &[&view.set],
        )?;
        pass.finish()?;
    }
    let occlusion = frame.image_like("occlusion", &surfaces.normals)?;
    let [sums, even_sums] = sums.each_ref().map(|image| image.sampled(Sampler::NEAREST));
    frame.fullscreen(
        "occlusion ratio",
        &occlusion,
        occlusion_ratio::Bindings { depths, sums, even_sums },
        (),
        &[&view.set],
    )?;
    Ok(occlusion)
}

fn draw_maps(
    frame: &mut Frame,
    job: &Job,
    camera: &View,
    batch: &[environment::Patch],
    maps: &Image,
) -> Result<SkyPatches> {
    let seen = camera.point.corners();
    let mut drawn = Vec::new();
    for (layer, patch) in (0..).zip(batch) {
        let point = Viewpoint::for_directional_light(-patch.toward.as_dvec3(), job.stage.caster_bounds, &seen, 1.02);
        let view = View::new(frame, job, point, maps.extent())?;
        draw::casters(frame, "occlusion map", job, &view, &maps.layer(layer), Object::casts_shadows)?;
        let map = shadow_lookup(&point, camera.origin, maps, layer, &Default::default());
        drawn.push(SkyPatch { map, toward: patch.toward, power: patch.power, radians: patch.radians });
    }
    // A short batch is filled up with patches that give no light.
    Ok(SkyPatches {
        at: std::array::from_fn(|index| drawn.get(index).copied().unwrap_or(SkyPatch { power: 0.0, ..drawn[0] })),
    })
}
