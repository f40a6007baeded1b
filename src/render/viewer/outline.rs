//! The outline of the selected nodes, drawn from the id AOV.

use glam::Vec4;

use crate::Result;
use crate::gpu::shaders::outline::Bindings;
use crate::gpu::{Frame, Image, ImageDesc, Sampler, vk};

#[doc(hidden)]
pub struct Outline {
    /// Whether each node id, from 0, is selected.
    pub is_selected: Vec<bool>,
    pub width_pixels: u32,
    /// Premultiplied sRGB.
    pub color: [u8; 4],
}

impl Outline {
    /// Returns an image to blend over the picture.
    pub(in crate::render) fn draw(&self, frame: &mut Frame, ids: &Image) -> Result<Image> {
        let word = |bits: &[bool]| (0..).zip(bits).map(|(bit, &is_set)| u32::from(is_set) << bit).sum::<u32>();
        let words: Vec<_> = self.is_selected.chunks(u32::BITS as usize).map(word).collect();
        let bindings = Bindings {
            ids: ids.sampled(Sampler::NEAREST),
            selection: &frame.array(&words)?,
            line_color: Vec4::from(self.color.map(f32::from)) / 255.0,
            width_pixels: self.width_pixels,
        };
        let image = frame.image("outline", ImageDesc::target(vk::Format::R8G8B8A8_UNORM, ids.extent()))?;
        frame.fullscreen("outline", &image, bindings, (), &[]).map(|()| image)
    }
}
