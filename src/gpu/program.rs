//! What build.rs knows about a shader program, and the traits that its generated structs implement.

use ash::vk;

use super::access::Storage;
use super::descriptor::Descriptor;

/// View, lighting, material and pass. Every device can bind four sets.
pub const SET_COUNT: usize = 4;

pub struct Program {
    pub name: &'static str,
    /// SPIR-V per stage.
    pub stages: &'static [(vk::ShaderStageFlags, &'static [u8])],
    pub sets: [Option<&'static SetLayout>; SET_COUNT],
    pub push_size: usize,
    /// The locations that the vertex stage reads.
    pub vertex_inputs: &'static [u32],
    pub group_size: [u32; 3],
}

pub struct SetLayout {
    /// Unique, so it also serves as a key.
    pub name: &'static str,
    pub number: usize,
    pub bindings: &'static [Binding],
}

pub struct Binding {
    pub number: u32,
    pub kind: Kind,
    pub count: u32,
    pub stages: vk::ShaderStageFlags,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Uniform,
    Storage(Storage),
    Sampled(vk::ImageViewType),
    StorageImage(vk::ImageViewType, Storage),
}

/// The resources of one descriptor set.
pub trait SetBindings {
    const LAYOUT: &'static SetLayout;

    /// One per binding and array element, in the layout's order.
    fn descriptors(&self) -> Vec<Descriptor<'_>>;
}

/// A program's own resources and push constants. The type also says which program to run.
pub trait ProgramBindings: SetBindings {
    const PROGRAM: &'static Program;
    type Constants: Specialization;

    fn write_push_constants(&self, bytes: &mut [u8]);

    fn push_constants(&self) -> Vec<u8> {
        let mut bytes = vec![0; Self::PROGRAM.push_size];
        self.write_push_constants(&mut bytes);
        bytes
    }
}

/// Values for all of a program's specialization constants.
pub trait Specialization {
    /// Pairs of constant id and value.
    fn words(&self) -> Vec<(u32, u32)>;
}

impl Specialization for () {
    fn words(&self) -> Vec<(u32, u32)> {
        Vec::new()
    }
}

impl Program {
    pub fn stage_flags(&self) -> vk::ShaderStageFlags {
        self.stages.iter().fold(vk::ShaderStageFlags::empty(), |all, &(stage, _)| all | stage)
    }
}

impl Kind {
    pub fn descriptor_type(self) -> vk::DescriptorType {
        match self {
            Self::Uniform => vk::DescriptorType::UNIFORM_BUFFER,
            Self::Storage(_) => vk::DescriptorType::STORAGE_BUFFER,
            Self::Sampled(_) => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
            Self::StorageImage(..) => vk::DescriptorType::STORAGE_IMAGE,
        }
    }
}
