//! Pipeline layouts. Each holds only the descriptors that its specialized shaders use, and is checked against the
//! device's limits.

use std::sync::Arc;

use ash::vk::{self, DescriptorType};

use super::descriptor::DescriptorSet;
use super::device::{DeferredObject, Device, Owned, UsedBinding, UsedSetLayout};
use super::error::VkResultExt;
use super::program::{Program, SET_COUNT};
use super::specialize::SpecializedShader;
use crate::{Error, Result};

/// The bindings that a pipeline uses in each set, and its push constants.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct LayoutKey {
    sets: [Vec<UsedBinding>; SET_COUNT],
    push_stages: vk::ShaderStageFlags,
    push_size: u32,
}

pub struct PipelineLayout {
    pub handle: Owned<vk::PipelineLayout>,
    sets: Vec<Arc<UsedSetLayout>>,
    pub push_stages: vk::ShaderStageFlags,
}

impl PipelineLayout {
    /// Pairs each set that the pipeline reads with the one of `bound` that has its number. A missing set is an error,
    /// since running without it would crash the driver.
    pub fn used_sets<'a>(
        &'a self,
        pass: &'a str,
        bound: impl Iterator<Item = &'a DescriptorSet> + Clone + 'a,
    ) -> impl Iterator<Item = Result<(&'a DescriptorSet, &'a UsedSetLayout)>> {
        self.sets.iter().enumerate().filter(|(_, used)| !used.bindings.is_empty()).map(move |(number, used)| {
            let set = bound.clone().find(|set| set.layout.number == number);
            Ok((
                set.ok_or_else(|| Error::Device(format!("recording \"{pass}\", which does not bind set {number}")))?,
                &**used,
            ))
        })
    }
}

impl LayoutKey {
    pub fn new(program: &Program, shaders: &[(vk::ShaderStageFlags, SpecializedShader)]) -> Self {
        let mut sets: [Vec<UsedBinding>; SET_COUNT] = Default::default();
        let mut push_stages = vk::ShaderStageFlags::empty();
        for (stage, shader) in shaders {
            push_stages |= *stage;
            for used in &shader.descriptors {
                let Some(layout) = program.sets[used.set] else { continue };
                let set = &mut sets[used.set];
                match set.binary_search_by_key(&used.index, |binding| binding.index) {
                    Ok(position) => set[position].stages |= *stage,
                    Err(position) => {
                        let descriptor_type = layout.kind(used.index).descriptor_type();
                        set.insert(position, UsedBinding { index: used.index, descriptor_type, stages: *stage });
                    }
                }
            }
        }
        Self { sets, push_stages, push_size: program.push_size as u32 }
    }

    /// Describes the first limit on descriptors that the layout exceeds, as in "17 samplers in one stage, of 16".
    pub fn exceeded_limit(&self, limits: &vk::PhysicalDeviceLimits) -> Option<String> {
        let combined = DescriptorType::COMBINED_IMAGE_SAMPLER;
        let table: [(&str, &[DescriptorType], u32, u32); 5] = [
            (
                "samplers",
                &[combined, DescriptorType::SAMPLER],
                limits.max_per_stage_descriptor_samplers,
                limits.max_descriptor_set_samplers,
            ),
            (
                "sampled images",
                &[combined, DescriptorType::SAMPLED_IMAGE],
                limits.max_per_stage_descriptor_sampled_images,
                limits.max_descriptor_set_sampled_images,
            ),
            (
                "storage images",
                &[DescriptorType::STORAGE_IMAGE],
                limits.max_per_stage_descriptor_storage_images,
                limits.max_descriptor_set_storage_images,
            ),
            (
                "storage buffers",
                &[DescriptorType::STORAGE_BUFFER],
                limits.max_per_stage_descriptor_storage_buffers,
                limits.max_descriptor_set_storage_buffers,
            ),
            (
                "uniform buffers",
                &[DescriptorType::UNIFORM_BUFFER],
                limits.max_per_stage_descriptor_uniform_buffers,
                limits.max_descriptor_set_uniform_buffers,
            ),
        ];
        table.into_iter().find_map(|(name, types, max_per_stage, max_total)| {
            let bindings = || self.sets.iter().flatten().filter(|binding| types.contains(&binding.descriptor_type));
            let stages = (0..u32::BITS).map(|bit| vk::ShaderStageFlags::from_raw(1 << bit));
            let per_stage =
                stages.map(|stage| bindings().filter(|binding| binding.stages.contains(stage)).count()).max()?;
            [(per_stage, max_per_stage, "in one stage"), (bindings().count(), max_total, "in all")]
                .into_iter()
                .find(|&(count, max, _)| count > max as usize)
                .map(|(count, max, scope)| format!("{count} {name} {scope}, of {max}"))
        })
    }

    /// The layout must be within the device's limits.
    pub fn create(&self, device: &Arc<Device>, name: &str) -> Result<PipelineLayout> {
        let sets = self.sets.iter().map(|bindings| device.descriptor_pools.lock().layout(device, bindings));
        let sets = sets.collect::<Result<Vec<_>>>()?;
        let set_layouts = Vec::from_iter(sets.iter().map(|set| set.raw));
        let push = vk::PushConstantRange { stage_flags: self.push_stages, offset: 0, size: self.push_size };
        let push = (push.size > 0).then_some(push);
        let info =
            vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts).push_constant_ranges(push.as_slice());
        // SAFETY: the set layouts live as long as the device, and build.rs keeps push constants within the minimum
        // limit.
        let raw = unsafe { device.raw.create_pipeline_layout(&info, None) }.context("creating a pipeline layout")?;
        Ok(PipelineLayout {
            handle: device.own(raw, DeferredObject::PipelineLayout, name),
            sets,
            push_stages: self.push_stages,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::capabilities::minimum_limits;
    use crate::gpu::shaders::*;
    use crate::gpu::specialize::specialize;

    /// Code that depends on a constant which is not given counts in full.
    fn exceeded_minimum(program: &Program, constants: &[(u32, u32)]) -> Option<String> {
        (0..program.stage_sets.len()).find_map(|stage_set| {
            let specialized = |&(stage, code): &(_, &crate::gpu::program::ShaderCode)| {
                (stage, specialize(program, &bytemuck::pod_collect_to_vec(code.spirv), constants))
            };
            let shaders = Vec::from_iter(program.stages(stage_set).iter().map(specialized));
            LayoutKey::new(program, &shaders).exceeded_limit(&minimum_limits(Default::default()))
        })
    }

    /// The maps, and the bits of those that have a sampler of their own.
    fn with_maps(maps: u32) -> Vec<(u32, u32)> {
        vec![(2, maps), (5, maps)]
    }

    #[test]
    fn every_program_fits_the_minimum_limits_with_the_maps_that_are_never_dropped() {
        let essential = 1 << MAP_BASE_COLOR | 1 << MAP_METALLIC_ROUGHNESS | 1 << MAP_NORMAL | 1 << MAP_HEIGHT;
        for program in ALL_PROGRAMS {
            let variants = match program.name {
                "cull" => [CULL_TEST, CULL_COUNT, CULL_COMPACT].map(|step| vec![(0, step)]).into(),
                // Glass is never peeled.
                "peeled_msaa" => vec![[with_maps(essential), vec![(1, !MATERIAL_TRANSMISSION)]].concat()],
                _ => vec![with_maps(essential)],
            };
            for constants in variants {
                assert_eq!(exceeded_minimum(program, &constants), None, "{}", program.name);
            }
        }
    }

    #[test]
    fn all_maps_at_once_do_not_fit() {
        let excess = exceeded_minimum(&forward::PROGRAM, &with_maps((1 << MAP_COUNT) - 1));
        assert_eq!(excess.as_deref(), Some("32 samplers in one stage, of 16"));
    }
}
