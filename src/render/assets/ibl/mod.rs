//! Image-based lighting (IBL). Small bright sources are taken out of the environment and become directional lights,
//! which cast shadows and leave no fireflies. The rest is prefiltered.

mod importance_map;
mod median_cut;
mod prefilter;

use std::sync::OnceLock;

use glam::Vec3;
use half::f16;
pub use median_cut::Patch;

use super::formats::HDR;
use crate::Result;
use crate::gpu::{Frame, Gpu, Image, ImageDesc, vk};
use crate::prepare::world_from_environment;
use crate::scene::environment::EnvironmentSource;
use crate::scene::panorama::{MAX_BACKGROUND_WIDTH, MAX_LIGHTING_WIDTH, Panorama, luminance};
use crate::scene::sun::{self, Sun};
use crate::settings::EnvironmentLight;

/// Median cut reads the environment at this width, which is finer than any patch.
const PATCH_SOURCE_WIDTH: u32 = 128;

pub struct Ibl {
    pub prefiltered: Image,
    pub irradiance: Image,
    /// The images hold radiance divided by this, so that half floats suffice whatever its unit.
    pub scale: f32,
    pub suns: Vec<Sun>,
    pub(super) source: EnvironmentSource,
    without_suns: Panorama,
    environment_map: OnceLock<Image>,
    importance_map: OnceLock<Image>,
}

impl Ibl {
    /// Returns `None` for `environment = "none"`.
    pub(super) fn new(gpu: &mut Gpu, source: &EnvironmentSource) -> Result<Option<Self>> {
        let Some(mut without_suns) = Panorama::from_source(source, MAX_LIGHTING_WIDTH) else { return Ok(None) };
        let suns = sun::extract(&mut without_suns);
        // The scale is a power of two, so dividing by it is exact.
        let scale = without_suns.mean_luminance().max(1e-20).log2().round().exp2();
        let mut frame = gpu.frame()?;
        let panorama = upload(&mut frame, "environment without suns", &without_suns, scale, 1.0)?;
        let (prefiltered, irradiance) = prefilter::prefilter(&mut frame, &panorama)?;
        frame.submit()?;
        Ok(Some(Self {
            prefiltered,
            irradiance,
            scale,
            suns,
            source: source.clone(),
            without_suns,
            environment_map: OnceLock::new(),
            importance_map: OnceLock::new(),
        }))
    }

    /// The whole environment at its full size, with its suns. It is uploaded on first use.
    pub fn environment_map(&self, frame: &mut Frame) -> Result<&Image> {
        if let Some(known) = self.environment_map.get() {
            return Ok(known);
        }
        let max_width = MAX_BACKGROUND_WIDTH.min(frame.device().limits().max_image_dimension2_d);
        let whole = Panorama::from_source(&self.source, max_width);
        let whole = whole.as_ref().unwrap_or(&self.without_suns);
        // A sun can be brighter against its sky than a half float reaches. Shaders multiply by the alpha, which makes
        // room.
        let peak = whole.texels.iter().fold(0.0, |peak: f32, texel| peak.max(texel.max_element())) / self.scale;
        let alpha = (peak / f16::MAX.to_f32()).log2().ceil().clamp(0.0, 15.0).exp2();
        let image = upload(frame, "environment map", whole, self.scale * alpha, alpha)?;
        Ok(self.environment_map.get_or_init(|| image))
    }

    /// The distribution by which rays sample the environment map. It is uploaded on first use.
    pub fn importance_map(&self, frame: &mut Frame) -> Result<&Image> {
        if let Some(known) = self.importance_map.get() {
            return Ok(known);
        }
        let whole = Panorama::from_source(&self.source, MAX_LIGHTING_WIDTH);
        let image = importance_map::upload(frame, whole.as_ref().unwrap_or(&self.without_suns))?;
        Ok(self.importance_map.get_or_init(|| image))
    }
}

/// Divides the environment and the ambient light into `count` patches, which are smaller where it is brighter.
pub fn patches(ibl: Option<&Ibl>, settings: &EnvironmentLight, ambient: Vec3, count: usize) -> Vec<Patch> {
    let environment_from_world = world_from_environment(settings).as_quat().inverse();
    let small = ibl.map(|ibl| ibl.without_suns.downsampled(PATCH_SOURCE_WIDTH));
    let radiance =
        |direction| small.as_ref().map_or(Vec3::ZERO, |small| small.sample_nearest(environment_from_world * direction));
    median_cut::cut(count, |direction| luminance(radiance(direction) * settings.intensity + ambient))
}

fn upload(frame: &mut Frame, name: &str, panorama: &Panorama, scale: f32, alpha: f32) -> Result<Image> {
    let to_half =
        |radiance: &Vec3| (radiance / scale).extend(alpha).to_array().map(|x| f16::from_f32(x.min(f16::MAX.to_f32())));
    let texels: Vec<[f16; 4]> = panorama.texels.iter().map(to_half).collect();
    let desc = ImageDesc::new(HDR, panorama.size, vk::ImageUsageFlags::SAMPLED);
    frame.upload_image(name, desc, bytemuck::cast_slice(&texels))
}
