//! Images, their subresource ranges, and their views.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::Allocation;
use parking_lot::Mutex;

use super::buffer::Buffer;
use super::device::{DeferredObject, Device};
use super::error::VkResultExt;
use super::sampler::Sampler;
use super::tracker::ResourceState;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ImageDesc {
    pub format: vk::Format,
    pub extent: UVec2,
    pub usage: vk::ImageUsageFlags,
    pub mips: u32,
    /// The number of array layers. An image with six square layers can also be sampled as a cube.
    pub layers: u32,
    pub samples: vk::SampleCountFlags,
}

/// A subresource range of an image. Clones and subranges share the image, which lives as long as any of them.
#[derive(Clone)]
pub struct Image {
    shared: Arc<Shared>,
    range: SubresourceRange,
}

/// An image with the sampler that reads it.
#[derive(Clone, Copy)]
pub struct Sampled<'a> {
    pub(super) image: &'a Image,
    pub(super) sampler: Sampler,
}

/// Half-open ranges of mip levels and array layers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SubresourceRange {
    mips: [u32; 2],
    layers: [u32; 2],
}

struct Shared {
    device: Arc<Device>,
    name: String,
    desc: ImageDesc,
    raw: vk::Image,
    /// `None` for an image that a swapchain owns.
    memory: Option<Allocation>,
    /// The tracked state of each subresource, at index `mip * layers + layer`.
    states: Mutex<Vec<ResourceState>>,
    views: Mutex<Vec<(ViewKey, vk::ImageView)>>,
}

#[derive(PartialEq)]
struct ViewKey {
    range: SubresourceRange,
    view_type: vk::ImageViewType,
    aspect_mask: vk::ImageAspectFlags,
}

impl ImageDesc {
    pub fn new(format: vk::Format, extent: UVec2, usage: vk::ImageUsageFlags) -> Self {
        Self { format, extent, usage, mips: 1, layers: 1, samples: vk::SampleCountFlags::TYPE_1 }
    }

    /// Describes an attachment that later passes sample.
    pub fn target(format: vk::Format, extent: UVec2) -> Self {
        Self::new(format, extent, attachment_usage(format) | vk::ImageUsageFlags::SAMPLED)
    }

    /// Describes a storage image that later passes sample.
    pub fn storage(format: vk::Format, extent: UVec2) -> Self {
        Self::new(format, extent, vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::SAMPLED)
    }

    pub fn is_sampled(&self) -> bool {
        self.usage.contains(vk::ImageUsageFlags::SAMPLED)
    }

    pub fn with_usage(self, usage: vk::ImageUsageFlags) -> Self {
        Self { usage: self.usage | usage, ..self }
    }

    pub fn with_samples(self, samples: vk::SampleCountFlags) -> Self {
        Self { samples, ..self }
    }

    pub fn with_layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// Adds a full mip chain, and the usage that generating it needs.
    pub fn with_mip_chain(self) -> Self {
        let usage = vk::ImageUsageFlags::TRANSFER_SRC | vk::ImageUsageFlags::TRANSFER_DST;
        Self { mips: self.extent.max_element().max(1).ilog2() + 1, ..self.with_usage(usage) }
    }

    fn create_info(&self) -> vk::ImageCreateInfo<'static> {
        let is_cube = self.layers == 6 && self.extent.x == self.extent.y;
        vk::ImageCreateInfo::default()
            .flags(if is_cube { vk::ImageCreateFlags::CUBE_COMPATIBLE } else { vk::ImageCreateFlags::empty() })
            .image_type(vk::ImageType::TYPE_2D)
            .format(self.format)
            .extent(vk::Extent3D { width: self.extent.x, height: self.extent.y, depth: 1 })
            .mip_levels(self.mips)
            .array_layers(self.layers)
            .samples(self.samples)
            .usage(self.usage)
    }
}

fn aspects(format: vk::Format) -> vk::ImageAspectFlags {
    use vk::{Format, ImageAspectFlags as Aspect};
    match format {
        Format::D16_UNORM | Format::X8_D24_UNORM_PACK32 | Format::D32_SFLOAT => Aspect::DEPTH,
        Format::D16_UNORM_S8_UINT | Format::D24_UNORM_S8_UINT | Format::D32_SFLOAT_S8_UINT => {
            Aspect::DEPTH | Aspect::STENCIL
        }
        _ => Aspect::COLOR,
    }
}

fn attachment_usage(format: vk::Format) -> vk::ImageUsageFlags {
    match aspects(format) {
        vk::ImageAspectFlags::COLOR => vk::ImageUsageFlags::COLOR_ATTACHMENT,
        _ => vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT,
    }
}

/// The format features that an image needs for `usage`.
fn format_features(usage: vk::ImageUsageFlags) -> vk::FormatFeatureFlags {
    use vk::{FormatFeatureFlags as Feature, ImageUsageFlags as Usage};
    let table = [
        (Usage::SAMPLED, Feature::SAMPLED_IMAGE),
        (Usage::STORAGE, Feature::STORAGE_IMAGE),
        (Usage::COLOR_ATTACHMENT, Feature::COLOR_ATTACHMENT),
        (Usage::DEPTH_STENCIL_ATTACHMENT, Feature::DEPTH_STENCIL_ATTACHMENT),
    ];
    table.into_iter().filter(|&(one, _)| usage.contains(one)).fold(Feature::empty(), |all, (_, feature)| all | feature)
}

impl Device {
    pub fn image(self: &Arc<Self>, name: &str, desc: ImageDesc) -> Result<Image> {
        let info = desc.create_info();
        self.check_support(name, &info)?;
        // SAFETY: support was checked. From here on `shared` owns the image, so an early return does not leak it.
        let raw = unsafe { self.raw.create_image(&info, None) }.context(format_args!("creating {name}"))?;
        let mut shared = Shared::new(self, name, desc, raw, Some(Allocation::default()));
        // SAFETY: the memory is allocated to the image's own requirements.
        unsafe {
            let requirements = self.raw.get_image_memory_requirements(raw);
            let memory =
                shared.memory.insert(self.allocate(name, requirements, MemoryLocation::GpuOnly, info.tiling)?);
            self.raw.bind_image_memory(raw, memory.memory(), memory.offset())
        }
        .context(format_args!("binding {name}"))?;
        Ok(shared.into_image())
    }

    /// Wraps an image that a swapchain owns.
    #[cfg(feature = "viewer")]
    pub(super) fn swapchain_image(self: &Arc<Self>, name: &str, desc: ImageDesc, raw: vk::Image) -> Image {
        Shared::new(self, name, desc, raw, None).into_image()
    }

    fn check_support(&self, name: &str, info: &vk::ImageCreateInfo) -> Result<()> {
        let &vk::ImageCreateInfo { format, image_type, tiling, usage, flags, extent, samples, array_layers, .. } = info;
        let instance = &self.instance.raw;
        let adapter = self.adapter.raw;
        // SAFETY: this only queries our own physical device.
        let limits = unsafe {
            instance.get_physical_device_image_format_properties(adapter, format, image_type, tiling, usage, flags)
        };
        let max = match usage.intersects(attachment_usage(format)) {
            true => self.capabilities().max_target_size(),
            false => UVec2::splat(self.limits().max_image_dimension2_d),
        };
        let (width, height) = (extent.width, extent.height);
        let needed = match limits.ok().filter(|_| self.capabilities().supports(format, format_features(usage))) {
            None => format!("{format:?} for {usage:?}"),
            Some(limits) if !limits.sample_counts.contains(samples) => {
                format!("{format:?} with {} samples", samples.as_raw())
            }
            Some(limits) if array_layers > limits.max_array_layers.min(self.limits().max_image_array_layers) => {
                format!("{array_layers} layers")
            }
            Some(_) if !(1..=max.x).contains(&width) || !(1..=max.y).contains(&height) => {
                format!("{width}x{height} pixels, outside the limits of 1x1 to {}x{}", max.x, max.y)
            }
            Some(_) => return Ok(()),
        };
        Err(Error::Unsupported(format!("{} cannot make the image \"{name}\": it needs {needed}", self.info().name)))
    }
}

impl Shared {
    fn new(device: &Arc<Device>, name: &str, desc: ImageDesc, raw: vk::Image, memory: Option<Allocation>) -> Self {
        device.set_debug_name(raw, name);
        let states = Mutex::new(vec![ResourceState::default(); (desc.mips * desc.layers) as usize]);
        Self { device: device.clone(), name: name.into(), desc, raw, memory, states, views: Mutex::default() }
    }

    fn into_image(self) -> Image {
        Image {
            range: SubresourceRange { mips: [0, self.desc.mips], layers: [0, self.desc.layers] },
            shared: Arc::new(self),
        }
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.views.get_mut().drain(..).for_each(|(_, view)| self.device.defer_destroy(DeferredObject::ImageView(view)));
        if let Some(memory) = self.memory.take() {
            self.device.defer_destroy(DeferredObject::Image(self.raw));
            self.device.defer_destroy(DeferredObject::Memory(memory));
        }
    }
}

impl SubresourceRange {
    pub fn overlaps(self, other: Self) -> bool {
        let overlap = |a: [u32; 2], b: [u32; 2]| a[0] < b[1] && b[0] < a[1];
        overlap(self.mips, other.mips) && overlap(self.layers, other.layers)
    }

    /// Returns the union of the two ranges, if `next` starts where this one ends.
    pub fn merged(self, next: Self) -> Option<Self> {
        let merged = Self { mips: [self.mips[0], next.mips[1]], layers: [self.layers[0], next.layers[1]] };
        let along_layers = self.mips == next.mips && self.layers[1] == next.layers[0];
        (along_layers || self.layers == next.layers && self.mips[1] == next.mips[0]).then_some(merged)
    }
}

impl Image {
    /// The description of the whole image, regardless of this range.
    pub fn desc(&self) -> &ImageDesc {
        &self.shared.desc
    }

    /// The extent of this range's base mip level.
    pub fn extent(&self) -> UVec2 {
        (self.desc().extent >> self.range.mips[0]).max(UVec2::ONE)
    }

    /// # Panics
    /// If the image has no such mip.
    pub fn mip(&self, mip: u32) -> Self {
        assert!(mip < self.desc().mips, "{self} has no mip {mip}");
        self.with_range(SubresourceRange { mips: [mip, mip + 1], ..self.range })
    }

    /// # Panics
    /// If the image has no such layer.
    pub fn layer(&self, layer: u32) -> Self {
        self.layers(layer..layer + 1)
    }

    /// # Panics
    /// If the image has no such layers.
    pub fn layers(&self, layers: std::ops::Range<u32>) -> Self {
        assert!(layers.end <= self.desc().layers, "{self} has no layers {layers:?}");
        self.with_range(SubresourceRange { layers: [layers.start, layers.end], ..self.range })
    }

    pub fn sampled(&self, sampler: Sampler) -> Sampled<'_> {
        Sampled { image: self, sampler }
    }

    pub(super) fn with_range(&self, range: SubresourceRange) -> Self {
        Self { shared: self.shared.clone(), range }
    }

    pub(super) fn range(&self) -> SubresourceRange {
        self.range
    }

    pub(super) fn name(&self) -> &str {
        &self.shared.name
    }

    pub(super) fn raw(&self) -> vk::Image {
        self.shared.raw
    }

    pub(super) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.shared) > 1
    }

    /// Calls `visit` with the tracked state of each subresource of the whole image, regardless of this range.
    pub(super) fn update_states(&self, mut visit: impl FnMut(SubresourceRange, &mut ResourceState)) {
        for (index, state) in (0..).zip(self.shared.states.lock().iter_mut()) {
            let (mip, layer) = (index / self.desc().layers, index % self.desc().layers);
            visit(SubresourceRange { mips: [mip, mip + 1], layers: [layer, layer + 1] }, state);
        }
    }

    pub(super) fn subresources(&self) -> vk::ImageSubresourceRange {
        let SubresourceRange { mips, layers } = self.range;
        vk::ImageSubresourceRange {
            aspect_mask: aspects(self.desc().format),
            base_mip_level: mips[0],
            level_count: mips[1] - mips[0],
            base_array_layer: layers[0],
            layer_count: layers[1] - layers[0],
        }
    }

    pub(super) fn subresource_layers(&self) -> vk::ImageSubresourceLayers {
        let vk::ImageSubresourceRange { base_mip_level, base_array_layer, layer_count, .. } = self.subresources();
        vk::ImageSubresourceLayers {
            aspect_mask: self.read_aspect(),
            mip_level: base_mip_level,
            base_array_layer,
            layer_count,
        }
    }

    /// The region for a copy between this range's base mip level and `buffer`, which holds it tightly packed.
    pub(super) fn copy_region(&self, buffer: &Buffer) -> vk::BufferImageCopy {
        let extent = vk::Extent3D { width: self.extent().x, height: self.extent().y, depth: 1 };
        let region = vk::BufferImageCopy::default().buffer_offset(buffer.offset());
        region.image_subresource(self.subresource_layers()).image_extent(extent)
    }

    /// The size of this range's base mip level over all its layers.
    pub(super) fn byte_count(&self) -> Result<u64> {
        Ok(u64::from(self.extent().x)
            * u64::from(self.extent().y)
            * u64::from(self.subresources().layer_count)
            * self.texel_bytes()?)
    }

    pub(super) fn texel_bytes(&self) -> Result<u64> {
        use vk::Format;
        Ok(match self.desc().format {
            Format::D16_UNORM | Format::R16_UNORM | Format::R16_SFLOAT => 2,
            Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB | Format::R32_SFLOAT | Format::D32_SFLOAT => 4,
            Format::R16G16B16A16_SFLOAT | Format::R16G16B16A16_UNORM => 8,
            Format::R32G32B32A32_SFLOAT | Format::R32G32B32A32_UINT => 16,
            other => return Err(Error::Device(format!("copying {self}, whose format {other:?} has no known size"))),
        })
    }

    /// The aspect that shaders and copies access. For a depth/stencil format it is depth.
    pub(super) fn read_aspect(&self) -> vk::ImageAspectFlags {
        aspects(self.desc().format) & !vk::ImageAspectFlags::STENCIL
    }

    /// Returns a view of this range. Views are created on first use and live as long as the image.
    pub(super) fn view(
        &self,
        view_type: vk::ImageViewType,
        aspect_mask: vk::ImageAspectFlags,
    ) -> Result<vk::ImageView> {
        let key = ViewKey { range: self.range, view_type, aspect_mask };
        let device = &self.shared.device;
        let mut views = self.shared.views.lock();
        if let Some(&(_, view)) = views.iter().find(|(cached, _)| *cached == key) {
            return Ok(view);
        }
        let range = vk::ImageSubresourceRange { aspect_mask, ..self.subresources() };
        let info = vk::ImageViewCreateInfo::default().image(self.raw()).view_type(view_type).format(self.desc().format);
        // SAFETY: the range always lies inside the image.
        let view = unsafe { device.raw.create_image_view(&info.subresource_range(range), None) };
        let view = view.context(format_args!("creating a view of {self}"))?;
        device.set_debug_name(view, &self.to_string());
        views.push((key, view));
        Ok(view)
    }
}

impl std::fmt::Display for Image {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name())?;
        for (noun, range, count) in
            [("mip", self.range.mips, self.desc().mips), ("layer", self.range.layers, self.desc().layers)]
        {
            match range[1] - range[0] {
                all if all == count => {}
                1 => write!(formatter, " {noun} {}", range[0])?,
                _ => write!(formatter, " {noun}s {}-{}", range[0], range[1] - 1)?,
            }
        }
        Ok(())
    }
}
