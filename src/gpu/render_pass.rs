//! Attachments, and the render pass and framebuffer that a set of them needs.
//!
//! Each render pass has one subpass and changes no layout, so all synchronization stays in our own barriers. They are
//! real `VkRenderPass` objects because older validation layers cannot see hazards under dynamic rendering.

use ash::vk;
use glam::UVec2;

use super::access::Access;
use super::device::{AttachmentKey, Device, FramebufferKey, RenderPassKey};
use super::image::Image;
use crate::{Error, Result};

/// The attachments of a raster pass.
#[derive(Clone, Copy, Default)]
pub struct Attachments<'a> {
    pub colors: &'a [Attachment<'a>],
    /// The depth attachment, which is also the stencil attachment if its format has that aspect.
    pub depth: Option<Attachment<'a>>,
}

#[derive(Clone, Copy)]
pub struct Attachment<'a> {
    image: &'a Image,
    load_op: vk::AttachmentLoadOp,
    store_op: vk::AttachmentStoreOp,
    resolve: Option<&'a Image>,
    clear: [f32; 4],
}

impl<'a> Attachment<'a> {
    /// Clears to zero: transparent black, or the far plane and a stencil value of 0.
    pub fn cleared(image: &'a Image) -> Self {
        Self {
            image,
            load_op: vk::AttachmentLoadOp::CLEAR,
            store_op: vk::AttachmentStoreOp::STORE,
            resolve: None,
            clear: [0.0; 4],
        }
    }

    /// Clears to one: opaque white, or the near plane.
    pub fn cleared_to_one(image: &'a Image) -> Self {
        Self::cleared_to(image, [1.0; 4])
    }

    pub fn cleared_to(image: &'a Image, clear: [f32; 4]) -> Self {
        Self { clear, ..Self::cleared(image) }
    }

    /// Loads the image's contents.
    pub fn loaded(image: &'a Image) -> Self {
        Self { load_op: vk::AttachmentLoadOp::LOAD, ..Self::cleared(image) }
    }

    /// Leaves the contents undefined (load op `DONT_CARE`), for a pass that writes every pixel.
    pub fn overwritten(image: &'a Image) -> Self {
        Self { load_op: vk::AttachmentLoadOp::DONT_CARE, ..Self::cleared(image) }
    }

    /// Uses the store op `DONT_CARE`, for an attachment that nothing reads after the pass. A tiled GPU then need not
    /// write it to memory.
    pub fn discarded(self) -> Self {
        Self { store_op: vk::AttachmentStoreOp::DONT_CARE, ..self }
    }

    pub(super) fn stored(self) -> Self {
        Self { store_op: vk::AttachmentStoreOp::STORE, ..self }
    }

    /// Resolves a multisampled colour attachment into `target` at the end of the pass.
    pub fn resolved_into(self, target: Option<&'a Image>) -> Self {
        Self { resolve: target, ..self }
    }
}

impl<'a> Attachments<'a> {
    /// Returns the attachments in the framebuffer's order: colour, depth, then resolve.
    pub(super) fn iter(&self) -> impl Iterator<Item = (Attachment<'a>, Access)> {
        let resolves = self.colors.iter().filter_map(|color| color.resolve).map(Attachment::overwritten);
        (self.colors.iter().map(|&color| (color, Access::ColorAttachment)))
            .chain(self.depth.map(|depth| (depth, Access::DepthAttachment)))
            .chain(resolves.map(|resolve| (resolve, Access::ColorAttachment)))
    }

    pub(super) fn clear_values(&self) -> Vec<vk::ClearValue> {
        let value = |(Attachment { clear, .. }, access)| match access {
            Access::DepthAttachment => {
                vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth: clear[0], stencil: 0 } }
            }
            _ => vk::ClearValue { color: vk::ClearColorValue { float32: clear } },
        };
        self.iter().map(value).collect()
    }

    pub(super) fn images(&self) -> impl Iterator<Item = (&'a Image, Access)> {
        self.iter().map(|(attachment, access)| (attachment.image, access))
    }

    /// Returns the framebuffer for these attachments, from the device's cache.
    pub(super) fn framebuffer(&self, device: &Device, name: &str) -> Result<Framebuffer> {
        let first = self.images().next().map(|(image, _)| image);
        let Some(first) = first.filter(|first| self.images().all(|(image, _)| image.extent() == first.extent())) else {
            return Err(Error::Device(format!("recording \"{name}\", whose attachments are not of one size")));
        };
        let mut cache = device.render_passes.lock();
        let render_pass = cache.render_pass(device, name, self.render_pass_key())?;
        let with_default_ops =
            |attachment: Attachment<'a>| Attachment::loaded(attachment.image).resolved_into(attachment.resolve);
        let colors = &Vec::from_iter(self.colors.iter().copied().map(with_default_ops));
        let compatible_key = Attachments { colors, depth: self.depth.map(with_default_ops) }.render_pass_key();
        let compatible = cache.render_pass(device, name, compatible_key)?;

        let extent = first.extent();
        // With several layers, a geometry shader selects the layer of each primitive.
        let layers = first.subresources().layer_count;
        let view_type = if layers == 1 { vk::ImageViewType::TYPE_2D } else { vk::ImageViewType::TYPE_2D_ARRAY };
        let view = |(image, _): (&Image, _)| image.view(view_type, image.subresources().aspect_mask);
        let views = self.images().map(view).collect::<Result<_>>()?;
        let raw = cache.framebuffer(device, name, FramebufferKey { render_pass, views, extent, layers })?;
        let subpass =
            Subpass { render_pass: compatible, color_count: self.colors.len(), samples: first.desc().samples };
        Ok(Framebuffer { raw, render_pass, subpass, extent })
    }

    fn render_pass_key(&self) -> RenderPassKey {
        let key = |(attachment, access): (Attachment, Access)| AttachmentKey {
            format: attachment.image.desc().format,
            samples: attachment.image.desc().samples,
            load_op: attachment.load_op,
            store_op: attachment.store_op,
            layout: access.info().layout,
            resolves: attachment.resolve.is_some(),
        };
        RenderPassKey {
            attachments: self.iter().map(key).collect(),
            color_count: self.colors.len(),
            has_depth: self.depth.is_some(),
        }
    }
}

/// The properties of a subpass that a graphics pipeline is created for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Subpass {
    /// A compatible render pass. It is the same for all that differ only in load and store ops, so they share their
    /// pipelines.
    pub render_pass: vk::RenderPass,
    pub color_count: usize,
    pub samples: vk::SampleCountFlags,
}

#[derive(Clone, Copy)]
pub struct Framebuffer {
    pub raw: vk::Framebuffer,
    pub render_pass: vk::RenderPass,
    pub subpass: Subpass,
    pub extent: UVec2,
}
