//! A separable bilateral blur, which averages out the 4×4 pattern in which AO and bounced light are sampled.

use glam::{IVec2, Vec4};

use crate::Result;
use crate::gpu::shaders::ao_blur;
use crate::gpu::{Frame, Image, Sampler};
use crate::render::draw::{DepthNormalPrepass, View};

pub struct Blur<'a> {
    pub view: &'a View,
    pub prepass: &'a DepthNormalPrepass,
    /// An AO image, whose view depths tell one surface from another.
    pub occlusion: &'a Image,
    /// 1 for each channel that is blurred, and 0 for each that is copied.
    pub channels: Vec4,
}

impl Blur<'_> {
    /// All channels of an AO image but the third, which holds the view depth.
    pub const OCCLUSION_CHANNELS: Vec4 = Vec4::new(1.0, 1.0, 0.0, 1.0);

    /// Averages 4×4 pixels that lie `spacing` apart.
    pub fn apply(&self, frame: &mut Frame, source: &Image, spacing: i32) -> Result<Image> {
        IVec2::AXES.into_iter().try_fold(source.clone(), |noisy, axis| {
            let blurred = frame.image_like("blurred AO", &noisy)?;
            let [noisy, normals, occlusion] =
                [&noisy, &self.prepass.normals, self.occlusion].map(|image| image.sampled(Sampler::NEAREST));
            let bindings =
                ao_blur::Bindings { noisy, normals, occlusion, channels: self.channels, tap_step: axis * spacing };
            frame.fullscreen("AO blur", &blurred, bindings, (), &[&self.view.set])?;
            Ok(blurred)
        })
    }
}
