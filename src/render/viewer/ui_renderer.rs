//! Draws the viewer's user interface, and the pictures in it, into a window as textured triangles.
//!
//! It has a device of its own, so that the window stays responsive while a renderer on another thread uploads a scene,
//! compiles pipelines or traces paths.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::UVec2;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use rustc_hash::FxHashMap;

use crate::gpu::shaders::ui::{Bindings, Constants};
use crate::gpu::{
    Attachment, Attachments, Blend, Frame, Gpu, Image, ImageDesc, PipelineState, Sampler, Swapchain, VertexAttribute,
    VertexBinding, vk,
};
use crate::render::present::is_srgb;
use crate::{DeviceOptions, Error, Picture, Result};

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

    /// The texels are premultiplied sRGB RGBA.
    pub fn set_texture(&mut self, id: u64, size: [u32; 2], texels: &[u8]) -> Result<()> {
        self.upload(id, size, texels, TextureKind::Interface)
    }

    pub fn set_picture(&mut self, id: u64, picture: &Picture) -> Result<()> {
        let texels = picture.rgba8().ok_or_else(|| Error::Argument("a window shows only 8-bit colours".into()))?;
        self.upload(id, picture.size, texels, TextureKind::Picture)
    }

    pub fn free_texture(&mut self, id: u64) {
        self.textures.remove(&id);
    }

    fn upload(&mut self, id: u64, size: [u32; 2], texels: &[u8], kind: TextureKind) -> Result<()> {
        let desc = ImageDesc::new(vk::Format::R8G8B8A8_UNORM, size.into(), vk::ImageUsageFlags::SAMPLED);
        let mut frame = self.gpu.frame()?;
        let image = match self.textures.remove(&id).map(|last| last.image).filter(|last| last.extent() == desc.extent) {
            Some(last) => frame.update_image(&last, texels).map(|()| last)?,
            None => frame.upload_image("window texture", desc, texels)?,
        };
        frame.transition_for_sampling(&image)?;
        self.textures.insert(id, UiTexture { image, kind });
        frame.submit()
    }

    /// Returns false if nothing was shown, because the window has no area or has just changed.
    pub fn show(&mut self, window_size: [u32; 2], meshes: &[UiMesh]) -> Result<bool> {
        if self.swapchain.recreate_if_needed(&mut self.gpu, window_size.into())?.is_none() {
            return Ok(false);
        }
        let shown =
            self.swapchain.present(self.gpu.frame()?, |frame, window| draw(frame, window, meshes, &self.textures))?;
        self.gpu.check_validation().map(|()| shown)
    }

    /// Unlike dropping, this reports leaks and any last validation messages.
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
        let program = pass.frame.program(Bindings { source, window_size: window.extent().as_vec2() })?;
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
