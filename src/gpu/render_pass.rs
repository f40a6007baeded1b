//! Attachments, and the render pass and framebuffer that a set of them needs.
//!
//! Each render pass has one subpass and changes no layout, so all synchronization stays in our own barriers. They are
//! real `VkRenderPass` objects because older validation layers cannot see hazards under dynamic rendering.

use ash::vk;
use glam::UVec2;

use super::access::Access;
use super::barriers::PassAccesses;
use super::device::{AttachmentKey, Device, FramebufferKey, RenderPassKey};
use super::image::Image;
use crate::{Error, Result};

/// The attachments of a raster pass. Each is stored only if something reads it later.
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
    clear: [f32; 4],
}

impl<'a> Attachment<'a> {
    /// Clears to zero: transparent black, or the far plane and a stencil value of 0.
    pub fn cleared(image: &'a Image) -> Self {
        Self::cleared_to(image, [0.0; 4])
    }

    /// Clears to one: opaque white, or the near plane.
    pub fn cleared_to_one(image: &'a Image) -> Self {
        Self::cleared_to(image, [1.0; 4])
    }

    pub fn cleared_to(image: &'a Image, clear: [f32; 4]) -> Self {
        Self { image, load_op: vk::AttachmentLoadOp::CLEAR, clear }
    }

    /// Loads the image's contents.
    pub fn loaded(image: &'a Image) -> Self {
        Self { load_op: vk::AttachmentLoadOp::LOAD, ..Self::cleared(image) }
    }

    /// Leaves the contents undefined (load op `DONT_CARE`), for a pass that writes every pixel.
    pub fn overwritten(image: &'a Image) -> Self {
        Self { load_op: vk::AttachmentLoadOp::DONT_CARE, ..Self::cleared(image) }
    }
}

/// The attachments of a recorded pass. Until it is encoded, it can still gain resolves and lose stores.
pub struct RenderPassDesc {
    colors: Vec<BoundAttachment>,
    depth: Option<BoundAttachment>,
    /// The resolve attachment of each colour attachment that has one.
    resolves: Vec<Option<BoundAttachment>>,
    pub extent: UVec2,
    layers: u32,
}

struct BoundAttachment {
    image: vk::Image,
    view: vk::ImageView,
    key: AttachmentKey,
    clear: vk::ClearValue,
}

impl BoundAttachment {
    fn new(
        Attachment { image, load_op, clear }: Attachment,
        access: Access,
        accesses: &mut PassAccesses,
    ) -> Result<Self> {
        accesses.image(image, access);
        let vk::ImageSubresourceRange { layer_count, aspect_mask, .. } = image.subresources();
        // With several layers, a geometry shader selects the layer of each primitive.
        let view_type = if layer_count == 1 { vk::ImageViewType::TYPE_2D } else { vk::ImageViewType::TYPE_2D_ARRAY };
        let key = AttachmentKey {
            format: image.desc().format,
            samples: image.desc().samples,
            load_op,
            store_op: vk::AttachmentStoreOp::STORE,
            layout: access.info().layout,
            resolves: false,
        };
        let clear = match access {
            Access::DepthAttachment => {
                vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth: clear[0], stencil: 0 } }
            }
            _ => vk::ClearValue { color: vk::ClearColorValue { float32: clear } },
        };
        Ok(Self { image: image.raw(), view: image.view(view_type, aspect_mask)?, key, clear })
    }
}

impl RenderPassDesc {
    /// Also adds the attachments to `accesses`.
    pub fn new(name: &str, Attachments { colors, depth }: Attachments, accesses: &mut PassAccesses) -> Result<Self> {
        let images = || colors.iter().chain(&depth).map(|attachment| attachment.image);
        let Some(first) = images().next().filter(|first| images().all(|image| image.extent() == first.extent())) else {
            return Err(Error::Device(format!("recording \"{name}\", whose attachments are not of one size")));
        };
        let bind_color = |&color: &Attachment| BoundAttachment::new(color, Access::ColorAttachment, accesses);
        Ok(Self {
            colors: colors.iter().map(bind_color).collect::<Result<_>>()?,
            depth: depth.map(|depth| BoundAttachment::new(depth, Access::DepthAttachment, accesses)).transpose()?,
            resolves: colors.iter().map(|_| None).collect(),
            extent: first.extent(),
            layers: first.subresources().layer_count,
        })
    }

    /// The index of `image` among the colour attachments that are not resolved yet.
    pub fn unresolved_color(&self, image: &Image) -> Option<usize> {
        self.colors.iter().position(|color| color.image == image.raw() && !color.key.resolves)
    }

    /// Resolves a multisampled colour attachment into `target` at the end of the pass.
    pub fn add_resolve(&mut self, color: usize, target: &Image, accesses: &mut PassAccesses) -> Result<()> {
        let resolve = BoundAttachment::new(Attachment::overwritten(target), Access::ColorAttachment, accesses)?;
        self.resolves[color] = Some(resolve);
        self.colors[color].key.resolves = true;
        Ok(())
    }

    pub fn discard(&mut self, is_unread: impl Fn(vk::Image) -> bool) {
        for attachment in self.colors.iter_mut().chain(&mut self.depth).filter(|attachment| is_unread(attachment.image))
        {
            attachment.key.store_op = vk::AttachmentStoreOp::DONT_CARE;
        }
    }

    /// The attachments in the framebuffer's order: colour, depth, then resolve.
    fn attachments(&self) -> impl Iterator<Item = &BoundAttachment> {
        self.colors.iter().chain(&self.depth).chain(self.resolves.iter().flatten())
    }

    pub fn key(&self) -> RenderPassKey {
        let attachments = self.attachments().map(|attachment| attachment.key).collect();
        RenderPassKey { attachments, color_count: self.colors.len(), has_depth: self.depth.is_some() }
    }

    /// Call this before any resolve is added. With one subpass, a pipeline is compatible with the render passes that
    /// differ from its own only in load ops, store ops and resolves, so all of those share their pipelines.
    pub fn subpass(&self, device: &Device, name: &str) -> Result<Subpass> {
        let mut key = self.key();
        key.attachments.iter_mut().for_each(|attachment| attachment.load_op = vk::AttachmentLoadOp::LOAD);
        let samples = key.attachments[0].samples;
        let render_pass = device.render_passes.lock().render_pass(device, name, key)?;
        Ok(Subpass { render_pass, color_count: self.colors.len(), samples })
    }

    /// Returns the framebuffer for these attachments, from the device's cache.
    pub fn framebuffer(&self, device: &Device, name: &str) -> Result<Framebuffer> {
        let &Self { extent, layers, .. } = self;
        let mut cache = device.render_passes.lock();
        let render_pass = cache.render_pass(device, name, self.key())?;
        let views = self.attachments().map(|attachment| attachment.view).collect();
        let raw = cache.framebuffer(device, name, FramebufferKey { render_pass, views, extent, layers })?;
        let clear_values = self.attachments().map(|attachment| attachment.clear).collect();
        Ok(Framebuffer { raw, render_pass, extent, clear_values })
    }
}

/// The properties of a subpass that a graphics pipeline is created for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Subpass {
    pub render_pass: vk::RenderPass,
    pub color_count: usize,
    pub samples: vk::SampleCountFlags,
}

pub struct Framebuffer {
    raw: vk::Framebuffer,
    render_pass: vk::RenderPass,
    extent: UVec2,
    clear_values: Vec<vk::ClearValue>,
}

impl Framebuffer {
    /// Begins the render pass, with the viewport and the scissor over all of it.
    ///
    /// # Safety
    /// `buffer` must be recording, outside a render pass, and each attachment must be in its layout.
    pub unsafe fn begin(&self, device: &ash::Device, buffer: vk::CommandBuffer) {
        let UVec2 { x: width, y: height } = self.extent;
        let area = vk::Rect2D::default().extent(vk::Extent2D { width, height });
        let viewport = vk::Viewport::default().width(width as f32).height(height as f32).max_depth(1.0);
        let info = vk::RenderPassBeginInfo::default().render_pass(self.render_pass).framebuffer(self.raw);
        // SAFETY: the caller upholds this function's contract.
        unsafe {
            let info = info.render_area(area).clear_values(&self.clear_values);
            device.cmd_begin_render_pass(buffer, &info, vk::SubpassContents::INLINE);
            device.cmd_set_viewport(buffer, 0, &[viewport]);
            device.cmd_set_scissor(buffer, 0, &[area]);
        }
    }
}
