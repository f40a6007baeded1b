//! The reflection data that build.rs generates for each shader program.

use ash::vk;

use super::access::StorageAccess;
use crate::{Error, Result};

/// The descriptor sets are view, lighting, material and pass. Every device can bind at least four.
pub const SET_COUNT: usize = 4;

/// A set of shader stages, and the interface that they share.
pub struct Program {
    pub name: &'static str,
    /// Alternative sets of shader stages, of which a pipeline uses one. There is always at least one.
    pub stage_sets: &'static [&'static [(vk::ShaderStageFlags, &'static ShaderCode)]],
    pub sets: [Option<&'static SetLayout>; SET_COUNT],
    /// The size of the push constants in bytes.
    pub push_size: usize,
    /// The input locations that the vertex shader reads.
    pub vertex_inputs: &'static [u32],
    /// The workgroup size of a compute shader.
    pub workgroup_size: [u32; 3],
}

/// The SPIR-V of one shader stage, which several programs may share.
pub struct ShaderCode {
    pub name: &'static str,
    pub spirv: &'static [u8],
}

pub struct SetLayout {
    /// A unique name, which also serves as the layout's cache key.
    pub name: &'static str,
    pub number: usize,
    pub bindings: &'static [Binding],
}

pub struct Binding {
    pub number: u32,
    pub kind: DescriptorKind,
    pub count: u32,
    pub stages: vk::ShaderStageFlags,
}

/// A binding's descriptor type, with its image view type and storage access where they apply.
#[derive(Clone, Copy)]
pub enum DescriptorKind {
    Uniform,
    Storage(StorageAccess),
    Sampled(vk::ImageViewType),
    StorageImage(vk::ImageViewType, StorageAccess),
}

/// Values for all of a program's specialization constants.
pub trait Specialization {
    /// Returns pairs of constant id and value.
    fn words(&self) -> Vec<(u32, u32)>;
}

impl Specialization for () {
    fn words(&self) -> Vec<(u32, u32)> {
        Vec::new()
    }
}

/// The slice gives the values of constant ids 0, 1, 2 and so on, and the program's own constants follow.
impl<Own: Specialization> Specialization for (&[u32], Own) {
    fn words(&self) -> Vec<(u32, u32)> {
        (0..).zip(self.0.iter().copied()).chain(self.1.words()).collect()
    }
}

impl Program {
    pub fn stages(&self, stage_set: usize) -> &'static [(vk::ShaderStageFlags, &'static ShaderCode)] {
        self.stage_sets[stage_set]
    }

    /// Fails unless every descriptor set that the program reads is bound. Running without one would crash the driver.
    pub fn check_sets(&self, pass: &str, is_bound: impl Fn(usize) -> bool) -> Result<()> {
        match self.sets.iter().flatten().find(|set| !is_bound(set.number)) {
            Some(missing) => Err(Error::Device(format!("recording \"{pass}\", which does not bind {}", missing.name))),
            None => Ok(()),
        }
    }

    pub fn stage_flags(&self, stage_set: usize) -> vk::ShaderStageFlags {
        self.stages(stage_set).iter().fold(vk::ShaderStageFlags::empty(), |all, &(stage, _)| all | stage)
    }

    /// The shader stages of the push constant range. They include those of every stage set, since they all share one
    /// pipeline layout.
    pub fn push_stages(&self) -> vk::ShaderStageFlags {
        self.stage_sets.iter().copied().flatten().fold(vk::ShaderStageFlags::empty(), |all, &(stage, _)| all | stage)
    }
}

impl DescriptorKind {
    pub fn descriptor_type(self) -> vk::DescriptorType {
        match self {
            Self::Uniform => vk::DescriptorType::UNIFORM_BUFFER,
            Self::Storage(_) => vk::DescriptorType::STORAGE_BUFFER,
            Self::Sampled(_) => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
            Self::StorageImage(..) => vk::DescriptorType::STORAGE_IMAGE,
        }
    }
}
