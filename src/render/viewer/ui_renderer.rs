//! Draws the viewer's user interface, and the pictures in it, into a window as textured triangles.
//!
//! It creates the viewer's one device. The renderers on other threads share that device's queue, and keep their
//! submissions short, so that the window stays responsive while they upload a scene or trace paths.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::UVec2;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use rustc_hash::FxHashMap;

use super::shared::{SharedDevice, SharedImage};
use crate::gpu::shaders::ui::{Bindings, Constants};
use crate::gpu::{
    Attachment, Attachments, Blend, Frame, Gpu, Image, PipelineState, Sampler, Swapchain, VertexAttribute,
    VertexBinding, vk,
};
use crate::picture::PixelData;
use crate::render::present::is_srgb;
use crate::{DeviceOptions, Picture, Result};

const UI_VERTICES: &[VertexBinding] = &[VertexBinding {
    stride: size_of::<UiVertex>() as u32,
    input_rate: vk::VertexInputRate::VERTEX,
    attributes: &[
        VertexAttribute { location: 0, format: vk::Format::R32G32_SFLOAT, offset: 0 },
        VertexAttribute { location: 1, format: vk::Format::R32G32_SFLOAT, offset: 8 },
        VertexAttribute { location: 2, format: vk::Format::R8G8B8A8_UNORM, offset: 16 },
    ],
}];

#[doc(hidden)]
pub struct UiRenderer {
    textures: FxHashMap<u64, UiTexture>,
    swapchain: Swapchain,
    gpu: Gpu,
}

struct UiTexture {
    image: Image,
    kind: TextureKind,
}

#[derive(Clone, Copy, PartialEq)]
enum TextureKind {
    /// Glyphs and icons, with premultiplied alpha.
    Interface,
    /// A rendered picture with straight alpha, which is shown unfiltered over a chequerboard.
    Picture,
}

/// Triangles that share a texture.
#[doc(hidden)]
pub struct UiMesh {
    pub texture: u64,
    /// The scissor rectangle: its inclusive and exclusive corners in pixels.
    pub clip: [[u32; 2]; 2],
    /// Three vertices for each triangle.
    pub vertices: Vec<UiVertex>,
}

#[doc(hidden)]
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct UiVertex {
    pub pixel: [f32; 2],
    pub uv: [f32; 2],
    /// Premultiplied sRGB.
    pub color: [u8; 4],
}

impl UiRenderer {
    pub fn new<W>(window: Arc<W>, options: &DeviceOptions) -> Result<Self>
    where
        W: HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
    {
        Swapchain::with_gpu(window, options).map(|(swapchain, gpu)| Self {
            textures: Default::default(),
            swapchain,
            gpu,
        })
    }

    pub fn device(&self) -> SharedDevice {
        SharedDevice(self.gpu.device().clone())
    }

    /// The texels are premultiplied sRGB RGBA.
    pub fn upload_texture(&mut self, id: u64, size: [u32; 2], texels: &[u8]) -> Result<()> {
        let mut frame = self.gpu.frame()?;
        let image = SharedImage::upload(&mut frame, size, texels)?;
        frame.submit().map(|()| self.set_texture(id, Some(&image)))
    }

    /// Sets or frees a texture with premultiplied alpha.
    pub fn set_texture(&mut self, id: u64, image: Option<&SharedImage>) {
        self.set(id, image, TextureKind::Interface);
    }

    /// Sets or frees a texture that is a rendered picture.
    pub fn set_picture(&mut self, id: u64, image: Option<&SharedImage>) {
        self.set(id, image, TextureKind::Picture);
    }

    fn set(&mut self, id: u64, image: Option<&SharedImage>, kind: TextureKind) {
        self.textures.remove(&id);
        self.textures.extend(image.map(|image| (id, UiTexture { image: image.0.clone(), kind })));
    }

    /// Copies a picture to the host, for a screenshot.
    pub fn read(&mut self, image: &SharedImage) -> Result<Picture> {
        let mut frame = self.gpu.frame()?;
        let readback = frame.read_back(&image.0)?;
        frame.transition_for_sampling(&image.0)?;
        frame.submit()?;
        let pixels = PixelData::Srgb8(self.gpu.read(&readback)?.to_vec());
        Ok(Picture { size: image.size(), pixels, aovs: Vec::new() })
    }

    /// Returns false if nothing was shown, because the window has no area or has just changed.
    pub fn show(&mut self, window_size: [u32; 2], meshes: &[UiMesh], before_present: impl FnOnce()) -> Result<bool> {
        if self.swapchain.recreate_if_needed(&mut self.gpu, window_size.into())?.is_none() {
            return Ok(false);
        }
        self.gpu.begin_picture();
        let shown = self.swapchain.present(
            self.gpu.frame()?,
            |frame, window| draw(frame, window, meshes, &self.textures),
            before_present,
        )?;
        self.gpu.check_validation().map(|()| shown)
    }

    /// Unlike dropping, this reports leaks and any last validation messages. Nothing else may still share the device.
    pub fn close(self) -> Result<()> {
        drop((self.textures, self.swapchain));
        self.gpu.close()
    }
}

fn draw(frame: &mut Frame, window: &Image, meshes: &[UiMesh], textures: &FxHashMap<u64, UiTexture>) -> Result<()> {
    let mut pass = frame.raster("UI", Attachments { colors: &[Attachment::cleared(window)], depth: None })?;
    for mesh in meshes {
        let Some(texture) = textures.get(&mesh.texture) else { continue };
        let is_picture = texture.kind == TextureKind::Picture;
        let source = texture.image.sampled(if is_picture { Sampler::NEAREST } else { Sampler::BILINEAR });
        let program = pass.frame.program(Bindings { source, window_size: window.extent().as_vec2() });
        let constants = Constants { decode_srgb: is_srgb(window), is_picture };
        let state = PipelineState {
            vertex_bindings: UI_VERTICES,
            blend: (!is_picture).then_some(Blend::OVER),
            ..PipelineState::DEFAULT
        };
        let vertices = pass.frame.bytes(bytemuck::cast_slice(&mesh.vertices))?;
        pass.bind_pipeline(&program, constants, state, &[])?;
        pass.set_scissor(Some(mesh.clip.map(UVec2::from)));
        pass.bind_vertex_buffers([&vertices]);
        pass.draw(0..mesh.vertices.len() as u32, 0..1);
    }
    pass.finish()
}
