//! Attachments, and the cached render passes and framebuffers behind them.
//!
//! Each render pass has one subpass and changes no layout, so all synchronization stays in our own barriers. They are
//! real `VkRenderPass` objects because older validation layers cannot see hazards under dynamic rendering.

use ash::vk;
use glam::UVec2;
use rustc_hash::FxHashMap;

use super::access::Access;
use super::{Device, Doing, Image};
use crate::{Error, Result};

/// What a raster pass draws into.
#[derive(Clone, Copy, Default)]
pub struct Targets<'a> {
    pub colors: &'a [Attachment<'a>],
    /// With stencil, if its format has one.
    pub depth: Option<Attachment<'a>>,
}

#[derive(Clone, Copy)]
pub struct Attachment<'a> {
    image: &'a Image,
    load: vk::AttachmentLoadOp,
    store: vk::AttachmentStoreOp,
    resolve: Option<&'a Image>,
    clear: [f32; 4],
}

impl<'a> Attachment<'a> {
    /// Starts at zero: transparent black, the far plane, an empty stencil.
    pub fn cleared(image: &'a Image) -> Self {
        Self {
            image,
            load: vk::AttachmentLoadOp::CLEAR,
            store: vk::AttachmentStoreOp::STORE,
            resolve: None,
            clear: [0.0; 4],
        }
    }

    /// Starts with 1 in every channel, or at the near plane.
    pub fn white(image: &'a Image) -> Self {
        Self::filled(image, [1.0; 4])
    }

    pub fn filled(image: &'a Image, clear: [f32; 4]) -> Self {
        Self { clear, ..Self::cleared(image) }
    }

    /// Starts with what the image holds.
    pub fn loaded(image: &'a Image) -> Self {
        Self { load: vk::AttachmentLoadOp::LOAD, ..Self::cleared(image) }
    }

    /// For a pass that writes every pixel.
    pub fn overwritten(image: &'a Image) -> Self {
        Self { load: vk::AttachmentLoadOp::DONT_CARE, ..Self::cleared(image) }
    }

    /// Whether anything reads the attachment itself after the pass. If not, a tiler need never write it to memory.
    pub fn kept(self, kept: bool) -> Self {
        Self { store: if kept { vk::AttachmentStoreOp::STORE } else { vk::AttachmentStoreOp::DONT_CARE }, ..self }
    }

    /// Averages a colour attachment's samples into `target` when the pass ends.
    pub fn resolved_into(self, target: Option<&'a Image>) -> Self {
        Self { resolve: target, ..self }
    }
}

impl<'a> Targets<'a> {
    /// In the framebuffer's order: colours, depth, then resolve targets.
    pub(super) fn attachments(&self) -> impl Iterator<Item = (Attachment<'a>, Access)> {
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
        self.attachments().map(value).collect()
    }

    pub(super) fn images(&self) -> impl Iterator<Item = (&'a Image, Access)> {
        self.attachments().map(|(attachment, access)| (attachment.image, access))
    }
}

/// What a pipeline must know of the pass that it draws in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Subpass {
    /// The same for all passes that differ only in what they load and store, so that they share their pipelines.
    pub render_pass: vk::RenderPass,
    pub colors: usize,
    pub samples: vk::SampleCountFlags,
}

#[derive(Clone, Copy)]
pub struct Framebuffer {
    pub raw: vk::Framebuffer,
    pub render_pass: vk::RenderPass,
    pub subpass: Subpass,
    pub extent: UVec2,
}

#[derive(PartialEq, Eq, Hash)]
struct AttachmentKey {
    format: vk::Format,
    samples: vk::SampleCountFlags,
    load: vk::AttachmentLoadOp,
    store: vk::AttachmentStoreOp,
    layout: vk::ImageLayout,
    resolves: bool,
}

#[derive(Default)]
pub struct RenderPasses {
    passes: FxHashMap<Vec<AttachmentKey>, vk::RenderPass>,
    framebuffers: FxHashMap<(vk::RenderPass, Vec<vk::ImageView>), vk::Framebuffer>,
}

impl RenderPasses {
    pub fn framebuffer<'a>(&mut self, device: &Device, name: &str, targets: &Targets<'a>) -> Result<Framebuffer> {
        let first = targets.images().next().map(|(image, _)| image);
        let Some(first) = first.filter(|first| targets.images().all(|(image, _)| image.extent() == first.extent()))
        else {
            return Err(Error::Device(format!("recording \"{name}\", whose attachments are not of one size")));
        };
        let (extent, render_pass) = (first.extent(), self.render_pass(device, name, targets)?);
        let plain = |attachment: Attachment<'a>| Attachment::loaded(attachment.image).resolved_into(attachment.resolve);
        let colors = &Vec::from_iter(targets.colors.iter().copied().map(plain));
        let compatible = self.render_pass(device, name, &Targets { colors, depth: targets.depth.map(plain) })?;
        // A geometry stage chooses among several layers.
        let layers = first.subresources().layer_count;
        let view_type = if layers == 1 { vk::ImageViewType::TYPE_2D } else { vk::ImageViewType::TYPE_2D_ARRAY };
        let view = |(image, _): (&Image, _)| image.view(view_type, image.subresources().aspect_mask);
        let key = (render_pass, targets.images().map(view).collect::<Result<Vec<_>>>()?);
        let raw = match self.framebuffers.get(&key) {
            Some(&known) => known,
            None => {
                let info = vk::FramebufferCreateInfo::default().render_pass(render_pass).attachments(&key.1);
                // SAFETY: the render pass was described from these very images, which are all of this size.
                let raw = unsafe {
                    device.raw.create_framebuffer(&info.width(extent.x).height(extent.y).layers(layers), None)
                };
                let raw = raw.doing(format_args!("creating the framebuffer of \"{name}\""))?;
                device.name(raw, name);
                *self.framebuffers.entry(key).or_insert(raw)
            }
        };
        let subpass = Subpass { render_pass: compatible, colors: targets.colors.len(), samples: first.desc().samples };
        Ok(Framebuffer { raw, render_pass, subpass, extent })
    }

    fn render_pass(&mut self, device: &Device, name: &str, targets: &Targets) -> Result<vk::RenderPass> {
        let describe = |(Attachment { image, load, store, resolve, .. }, access): (Attachment, Access)| {
            let (desc, layout) = (image.desc(), access.usage().layout);
            AttachmentKey {
                format: desc.format,
                samples: desc.samples,
                load,
                store,
                layout,
                resolves: resolve.is_some(),
            }
        };
        let key: Vec<_> = targets.attachments().map(describe).collect();
        if let Some(&known) = self.passes.get(&key) {
            return Ok(known);
        }
        let raw = create(&device.raw, &key, targets.colors.len(), targets.depth.is_some())
            .doing(format_args!("creating the render pass \"{name}\""))?;
        device.name(raw, name);
        Ok(*self.passes.entry(key).or_insert(raw))
    }

    /// # Safety
    /// No unfinished frame may use `view`.
    pub unsafe fn destroy_framebuffers_of(&mut self, device: &ash::Device, view: vk::ImageView) {
        for (_, framebuffer) in self.framebuffers.extract_if(|(_, views), _| views.contains(&view)) {
            // SAFETY: a frame that used the framebuffer would use the view.
            unsafe { device.destroy_framebuffer(framebuffer, None) };
        }
    }

    /// # Safety
    /// The device must be idle. Framebuffers have gone with their views.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        // SAFETY: the caller's promise.
        self.passes.drain().for_each(|(_, pass)| unsafe { device.destroy_render_pass(pass, None) });
    }
}

fn create(
    device: &ash::Device,
    keys: &[AttachmentKey],
    colors: usize,
    has_depth: bool,
) -> ash::prelude::VkResult<vk::RenderPass> {
    let describe = |key: &AttachmentKey| {
        (vk::AttachmentDescription::default().format(key.format).samples(key.samples))
            .load_op(key.load)
            .store_op(key.store)
            .stencil_load_op(key.load)
            .stencil_store_op(key.store)
            .initial_layout(key.layout)
            .final_layout(key.layout)
    };
    let descriptions: Vec<_> = keys.iter().map(describe).collect();
    let mut references =
        (0..).zip(keys).map(|(attachment, key)| vk::AttachmentReference { attachment, layout: key.layout });
    let color_references: Vec<_> = references.by_ref().take(colors).collect();
    let depth_reference = if has_depth { references.next() } else { None };
    let unused = vk::AttachmentReference { attachment: vk::ATTACHMENT_UNUSED, ..Default::default() };
    let resolve = |key: &AttachmentKey| if key.resolves { references.next().unwrap_or(unused) } else { unused };
    let resolve_references: Vec<_> = keys[..colors].iter().map(resolve).collect();

    let mut subpass = vk::SubpassDescription::default().color_attachments(&color_references);
    if keys.iter().any(|key| key.resolves) {
        subpass = subpass.resolve_attachments(&resolve_references);
    }
    if let Some(depth_reference) = &depth_reference {
        subpass = subpass.depth_stencil_attachment(depth_reference);
    }
    let info = vk::RenderPassCreateInfo::default().attachments(&descriptions).subpasses(std::slice::from_ref(&subpass));
    // SAFETY: every reference indexes `descriptions`.
    unsafe { device.create_render_pass(&info, None) }
}
