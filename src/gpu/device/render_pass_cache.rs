//! Creates render passes and framebuffers on first use. A framebuffer is destroyed with any of its image views.

use ash::vk;
use glam::UVec2;
use rustc_hash::FxHashMap;

use super::Device;
use crate::Result;
use crate::gpu::error::VkResultExt;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AttachmentKey {
    pub format: vk::Format,
    pub samples: vk::SampleCountFlags,
    pub load_op: vk::AttachmentLoadOp,
    pub store_op: vk::AttachmentStoreOp,
    pub layout: vk::ImageLayout,
    pub resolves: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RenderPassKey {
    /// The colour attachments, then the depth attachment, then the resolve attachments.
    pub attachments: Vec<AttachmentKey>,
    pub color_count: usize,
    pub has_depth: bool,
}

#[derive(PartialEq, Eq, Hash)]
pub struct FramebufferKey {
    pub render_pass: vk::RenderPass,
    /// One view for each attachment of the render pass. All have this extent and this many layers.
    pub views: Vec<vk::ImageView>,
    pub extent: UVec2,
    pub layers: u32,
}

#[derive(Default)]
pub struct RenderPassCache {
    passes: FxHashMap<RenderPassKey, vk::RenderPass>,
    framebuffers: FxHashMap<FramebufferKey, vk::Framebuffer>,
}

impl RenderPassCache {
    pub fn render_pass(&mut self, device: &Device, name: &str, key: RenderPassKey) -> Result<vk::RenderPass> {
        if let Some(&cached) = self.passes.get(&key) {
            return Ok(cached);
        }
        let raw = create_render_pass(&device.raw, &key).context(format_args!("creating the render pass \"{name}\""))?;
        device.set_debug_name(raw, name);
        Ok(*self.passes.entry(key).or_insert(raw))
    }

    pub fn key_of(&self, raw: vk::RenderPass) -> Option<RenderPassKey> {
        self.passes.iter().find(|(_, pass)| **pass == raw).map(|(key, _)| key.clone())
    }

    pub fn framebuffer(&mut self, device: &Device, name: &str, key: FramebufferKey) -> Result<vk::Framebuffer> {
        if let Some(&cached) = self.framebuffers.get(&key) {
            return Ok(cached);
        }
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(key.render_pass)
            .attachments(&key.views)
            .width(key.extent.x)
            .height(key.extent.y)
            .layers(key.layers);
        // SAFETY: the render pass and the views come from the same images, which all have this size.
        let raw = unsafe { device.raw.create_framebuffer(&info, None) }
            .context(format_args!("creating the framebuffer of \"{name}\""))?;
        device.set_debug_name(raw, name);
        Ok(*self.framebuffers.entry(key).or_insert(raw))
    }

    /// # Safety
    /// No unfinished frame may use `view`.
    pub unsafe fn destroy_framebuffers_using(&mut self, device: &ash::Device, view: vk::ImageView) {
        for (_, framebuffer) in self.framebuffers.extract_if(|key, _| key.views.contains(&view)) {
            // SAFETY: a frame that used the framebuffer would also use the view.
            unsafe { device.destroy_framebuffer(framebuffer, None) };
        }
    }

    /// # Safety
    /// The device must be idle, and all framebuffers must already have been destroyed with their views.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        // SAFETY: the caller upholds this function's contract.
        self.passes.drain().for_each(|(_, pass)| unsafe { device.destroy_render_pass(pass, None) });
    }
}

fn create_render_pass(device: &ash::Device, key: &RenderPassKey) -> ash::prelude::VkResult<vk::RenderPass> {
    let &RenderPassKey { ref attachments, color_count, has_depth } = key;
    let describe = |key: &AttachmentKey| {
        (vk::AttachmentDescription::default().format(key.format).samples(key.samples))
            .load_op(key.load_op)
            .store_op(key.store_op)
            .stencil_load_op(key.load_op)
            .stencil_store_op(key.store_op)
            .initial_layout(key.layout)
            .final_layout(key.layout)
    };
    let descriptions: Vec<_> = attachments.iter().map(describe).collect();
    let mut references =
        (0..).zip(attachments).map(|(attachment, key)| vk::AttachmentReference { attachment, layout: key.layout });
    let color_references: Vec<_> = references.by_ref().take(color_count).collect();
    let depth_reference = if has_depth { references.next() } else { None };
    let unused = vk::AttachmentReference { attachment: vk::ATTACHMENT_UNUSED, ..Default::default() };
    let resolve = |key: &AttachmentKey| if key.resolves { references.next().unwrap_or(unused) } else { unused };
    let resolve_references: Vec<_> = attachments[..color_count].iter().map(resolve).collect();

    let mut subpass = vk::SubpassDescription::default().color_attachments(&color_references);
    if attachments.iter().any(|key| key.resolves) {
        subpass = subpass.resolve_attachments(&resolve_references);
    }
    if let Some(depth_reference) = &depth_reference {
        subpass = subpass.depth_stencil_attachment(depth_reference);
    }
    let info = vk::RenderPassCreateInfo::default().attachments(&descriptions).subpasses(std::slice::from_ref(&subpass));
    // SAFETY: every reference indexes `descriptions`.
    unsafe { device.create_render_pass(&info, None) }
}
