//! Creates each distinct sampler on first use, and keeps it as long as the device.

use ash::vk;
use rustc_hash::FxHashMap;

use super::Device;
use crate::Result;
use crate::gpu::error::VkResultExt;
use crate::gpu::sampler::Sampler;

const MAX_ANISOTROPY: f32 = 16.0;

#[derive(Default)]
pub struct SamplerCache(FxHashMap<Sampler, vk::Sampler>);

impl SamplerCache {
    pub fn get(&mut self, device: &Device, sampler: Sampler) -> Result<vk::Sampler> {
        if let Some(&raw) = self.0.get(&sampler) {
            return Ok(raw);
        }
        if sampler.anisotropic {
            device.require(device.features().sampler_anisotropy, "samplerAnisotropy", "anisotropic filtering")?;
        }
        // The LOD also selects between the mag and min filters, so it must be able to exceed 0 if they differ. The
        // specification suggests 0.25, which still rounds to the base level.
        let max_lod_without_mips = if sampler.mag_filter == sampler.min_filter { 0.0 } else { 0.25 };
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(sampler.mag_filter)
            .min_filter(sampler.min_filter)
            .mipmap_mode(sampler.mipmap_mode.unwrap_or(vk::SamplerMipmapMode::NEAREST))
            .max_lod(sampler.mipmap_mode.map_or(max_lod_without_mips, |_| vk::LOD_CLAMP_NONE))
            .address_mode_u(sampler.address_modes[0])
            .address_mode_v(sampler.address_modes[1])
            .border_color(sampler.border_color)
            .anisotropy_enable(sampler.anisotropic)
            .max_anisotropy(if sampler.anisotropic {
                device.limits().max_sampler_anisotropy.min(MAX_ANISOTROPY)
            } else {
                1.0
            })
            .compare_enable(sampler.compare_op.is_some())
            .compare_op(sampler.compare_op.unwrap_or_default());
        // SAFETY: the one optional feature was checked.
        let raw = unsafe { device.raw.create_sampler(&info, None) }.context("creating a sampler")?;
        device.set_debug_name(raw, &format!("{sampler:?}"));
        self.0.insert(sampler, raw);
        Ok(raw)
    }

    /// # Safety
    /// The device must be idle.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        // SAFETY: the caller upholds this function's contract.
        self.0.drain().for_each(|(_, sampler)| unsafe { device.destroy_sampler(sampler, None) });
    }
}
