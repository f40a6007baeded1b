//! A window's surface, and the swapchain settings that suit it.

use std::sync::Arc;

use ash::{khr, vk};
use glam::UVec2;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::device::Device;
use super::error::VkResultExt;
use super::instance::Instance;
use crate::{Error, Result};

pub struct Surface {
    pub raw: vk::SurfaceKHR,
    pub instance: Arc<Instance>,
    functions: khr::surface::Instance,
    /// The window must outlive its surface.
    _window: Arc<dyn Send + Sync>,
}

impl Surface {
    /// Creates the surface and also the instance, whose extensions depend on the window system.
    pub fn new<W>(window: Arc<W>, validate: bool) -> Result<Self>
    where
        W: HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
    {
        let unavailable = |error| Error::Unsupported(format!("Vulkan cannot draw to this window: {error}"));
        let display = window.display_handle().map_err(unavailable)?.as_raw();
        let handle = window.window_handle().map_err(unavailable)?.as_raw();
        let extensions = ash_window::enumerate_required_extensions(display).context("identifying the window system")?;
        let instance = Instance::new(validate, extensions)?;
        // SAFETY: the instance has the extensions for this window system, and we keep the window alive.
        let raw = unsafe { ash_window::create_surface(instance.entry, &instance.raw, display, handle, None) };
        let functions = khr::surface::Instance::new(instance.entry, &instance.raw);
        Ok(Self { raw: raw.context("creating the window's surface")?, instance, functions, _window: window })
    }

    pub fn supports_present(&self, device: vk::PhysicalDevice, queue_family: u32) -> bool {
        // SAFETY: this only queries objects of one instance.
        unsafe { self.functions.get_physical_device_surface_support(device, queue_family, self.raw) }.unwrap_or(false)
    }

    /// Returns the create info for a swapchain that matches the window, or `None` while the window has no area.
    pub fn swapchain_info(
        &self,
        device: &Device,
        window_size: UVec2,
    ) -> Result<Option<vk::SwapchainCreateInfoKHR<'static>>> {
        // SAFETY: these only query objects of one instance.
        let (capabilities, formats) = unsafe {
            let capabilities = self.functions.get_physical_device_surface_capabilities(device.adapter.raw, self.raw);
            let formats = self.functions.get_physical_device_surface_formats(device.adapter.raw, self.raw);
            (capabilities.context("asking about the window")?, formats.context("asking about the window")?)
        };
        Ok(swapchain_info(&capabilities, &formats, window_size).map(|info| info.surface(self.raw)))
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: the `Swapchain` that owns this surface destroys its Vulkan swapchain first.
        unsafe { self.functions.destroy_surface(self.raw, None) };
    }
}

fn swapchain_info(
    capabilities: &vk::SurfaceCapabilitiesKHR,
    formats: &[vk::SurfaceFormatKHR],
    window_size: UVec2,
) -> Option<vk::SwapchainCreateInfoKHR<'static>> {
    use vk::{CompositeAlphaFlagsKHR as Alpha, Format, SurfaceTransformFlagsKHR as Transform};
    let vector = |extent: vk::Extent2D| UVec2::new(extent.width, extent.height);
    let extent = match vector(capabilities.current_extent) {
        // This value means that the swapchain determines the extent, as on Wayland.
        UVec2::MAX => window_size.max(vector(capabilities.min_image_extent)).min(vector(capabilities.max_image_extent)),
        fixed => fixed,
    };
    // The picture is already sRGB-encoded, so a UNORM format is preferred, which stores it unchanged.
    let format = formats.iter().min_by_key(|format| {
        let is_unorm = [Format::B8G8R8A8_UNORM, Format::R8G8B8A8_UNORM].contains(&format.format);
        (format.color_space != vk::ColorSpaceKHR::SRGB_NONLINEAR, !is_unorm)
    })?;
    let max_image_count = if capabilities.max_image_count == 0 { u32::MAX } else { capabilities.max_image_count };
    let alpha = [Alpha::OPAQUE, Alpha::INHERIT, Alpha::PRE_MULTIPLIED, Alpha::POST_MULTIPLIED];
    let has_identity = capabilities.supported_transforms.contains(Transform::IDENTITY);
    let info = vk::SwapchainCreateInfoKHR::default()
        .min_image_count((capabilities.min_image_count + 1).min(max_image_count))
        .image_format(format.format)
        .image_color_space(format.color_space)
        .image_extent(vk::Extent2D { width: extent.x, height: extent.y })
        .image_array_layers(1)
        // These are the only usage and the only present mode that every surface supports.
        .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
        .present_mode(vk::PresentModeKHR::FIFO)
        .pre_transform(if has_identity { Transform::IDENTITY } else { capabilities.current_transform })
        .composite_alpha(alpha.into_iter().find(|&alpha| capabilities.supported_composite_alpha.contains(alpha))?)
        .clipped(true);
    (extent.min_element() > 0 && window_size.min_element() > 0).then_some(info)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn info(current: [u32; 2], window: [u32; 2]) -> Option<vk::SwapchainCreateInfoKHR<'static>> {
        let capabilities = vk::SurfaceCapabilitiesKHR {
            min_image_count: 2,
            max_image_count: 2,
            current_extent: vk::Extent2D { width: current[0], height: current[1] },
            max_image_extent: vk::Extent2D { width: 4096, height: 4096 },
            supported_composite_alpha: vk::CompositeAlphaFlagsKHR::INHERIT,
            ..Default::default()
        };
        let formats = [vk::Format::B8G8R8A8_SRGB, vk::Format::B8G8R8A8_UNORM];
        swapchain_info(
            &capabilities,
            &formats.map(|format| vk::SurfaceFormatKHR::default().format(format)),
            window.into(),
        )
    }

    #[test]
    fn the_extent_is_the_surfaces_unless_that_is_undefined() {
        assert_eq!(info([640, 480], [800, 600]).unwrap().image_extent.width, 640);
        let open = info([u32::MAX; 2], [800, 9000]).unwrap().image_extent;
        assert_eq!([open.width, open.height], [800, 4096]);
        assert!(info([0, 0], [800, 600]).is_none() && info([u32::MAX; 2], [0, 600]).is_none());
    }

    #[test]
    fn only_supported_settings_are_requested() {
        let info = info([64, 64], [64, 64]).unwrap();
        assert_eq!((info.min_image_count, info.image_format), (2, vk::Format::B8G8R8A8_UNORM));
        assert_eq!(info.composite_alpha, vk::CompositeAlphaFlagsKHR::INHERIT);
    }
}
