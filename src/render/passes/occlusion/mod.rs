//! How much of the environment and of the ambient light each pixel sees. Both techniques start from the depths and
//! normals of the opaque surfaces, and neither darkens direct light.

mod maps;
mod ssao;

use glam::{UVec2, Vec3};

use super::HDR;
use crate::Result;
use crate::gpu::shaders::*;
use crate::gpu::{Attachment, Frame, Image, ImageDesc, Targets};
use crate::render::draw::{self, Style};
use crate::render::frame::Job;
use crate::render::lighting::Occlusion;
use crate::render::stage::Variant;
use crate::render::view::View;
use crate::settings::OcclusionTechnique;

struct Surfaces {
    depths: Image,
    /// With roughness in alpha.
    normals: Image,
}

pub fn estimate(frame: &mut Frame, job: &Job, view: &View) -> Result<Option<Occlusion>> {
    if job.sky.is_none() && job.scene.ambient == Vec3::ZERO || job.stage.caster_bounds.is_empty() {
        return Ok(None);
    }
    Ok(match job.settings.occlusion.technique {
        OcclusionTechnique::None => None,
        OcclusionTechnique::Ssao => {
            // Occlusion changes slowly, so a quarter of the pixels will do.
            let surfaces = draw_surfaces(frame, job, view, (view.size + 1) / 2, 0)?;
            Some(Occlusion { image: ssao::estimate(frame, job, view, &surfaces)?, has_specular: false })
        }
        OcclusionTechnique::Maps => {
            let surfaces = draw_surfaces(frame, job, view, view.size, 1 << MAP_METALLIC_ROUGHNESS)?;
            Some(Occlusion { image: maps::estimate(frame, job, view, &surfaces)?, has_specular: true })
        }
    })
}

/// `maps` are the textures to read, beside any that cuts holes.
fn draw_surfaces(frame: &mut Frame, job: &Job, view: &View, size: UVec2, maps: u32) -> Result<Surfaces> {
    let depths = frame.image("surface depths", ImageDesc::target(job.shared.depth_format, size))?;
    let normals = frame.image("surface normals", ImageDesc::target(HDR, size))?;
    let mut objects = draw::visible(job, view);
    objects.retain(|object| object.is_screen_surface());
    draw::sort_front_to_back(&mut objects, view);

    let program = frame.program(surface_normals::Bindings {})?;
    let targets = Targets { colors: &[Attachment::cleared(&normals)], depth: Some(Attachment::cleared(&depths)) };
    let mut pass = frame.raster("occlusion surfaces", targets)?;
    draw::objects(&mut pass, view, &objects, &program, None, |object| {
        let Variant { features, maps, maps_on_second_uv } = object.variant.shape_with(FEATURE_NORMALS, maps);
        Style::solid(object, surface_normals::Constants { features, maps, maps_on_second_uv })
    })?;
    pass.finish()?;
    Ok(Surfaces { depths, normals })
}
