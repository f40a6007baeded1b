//! The reflection data that build.rs generates for each shader program.

use ash::vk;
use smallvec::SmallVec;

use super::access::StorageAccess;

/// The descriptor sets are view, lighting, material and pass. Every device can bind at least four.
pub const SET_COUNT: usize = 4;

/// The stage set of a compute program that traces its rays with ray queries.
pub const RAY_QUERY_STAGE_SET: usize = 1;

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
    #[cfg_attr(not(feature = "shader-reload"), expect(dead_code))]
    pub name: &'static str,
    pub spirv: &'static [u8],
}

/// The bindings that the shaders declare in one descriptor set.
pub struct SetLayout {
    pub name: &'static str,
    pub number: usize,
    pub bindings: &'static [Binding],
}

pub struct Binding {
    pub number: u32,
    pub kind: DescriptorKind,
    pub count: u32,
}

/// A binding's descriptor type, with its image view type and storage access where they apply.
#[derive(Clone, Copy)]
pub enum DescriptorKind {
    Uniform,
    Storage(StorageAccess),
    /// A combined image sampler.
    Sampled(vk::ImageViewType),
    /// A sampled image, which shaders combine with a separate sampler.
    Texture(vk::ImageViewType),
    Sampler,
    StorageImage(vk::ImageViewType, StorageAccess),
    AccelerationStructure,
}

/// Pairs of constant id and value. Every draw builds them, so they are stored inline.
pub type ConstantValues = SmallVec<[(u32, u32); 12]>;

/// Values for all of a program's specialization constants.
pub trait Specialization: Copy {
    fn words(&self) -> ConstantValues;
}

impl Specialization for () {
    fn words(&self) -> ConstantValues {
        ConstantValues::new()
    }
}

/// The slice gives the values of constant ids 0, 1, 2 and so on, and the program's own constants follow.
impl<Own: Specialization> Specialization for (&[u32], Own) {
    fn words(&self) -> ConstantValues {
        (0..).zip(self.0.iter().copied()).chain(self.1.words()).collect()
    }
}

impl Program {
    pub fn stages(&self, stage_set: usize) -> &'static [(vk::ShaderStageFlags, &'static ShaderCode)] {
        self.stage_sets[stage_set]
    }

    pub fn stage_flags(&self, stage_set: usize) -> vk::ShaderStageFlags {
        self.stages(stage_set).iter().fold(vk::ShaderStageFlags::empty(), |all, &(stage, _)| all | stage)
    }
}

impl SetLayout {
    /// The index of a descriptor among all those of the set, in which each element of an array counts.
    pub fn descriptor_index(&self, binding: u32, element: u32) -> u32 {
        self.bindings.iter().take_while(|earlier| earlier.number < binding).map(|earlier| earlier.count).sum::<u32>()
            + element
    }

    /// # Panics
    /// If the set has no descriptor with this index.
    pub fn kind(&self, index: u32) -> DescriptorKind {
        let mut kinds =
            self.bindings.iter().flat_map(|binding| std::iter::repeat_n(binding.kind, binding.count as usize));
        kinds.nth(index as usize).expect("reflection lists every descriptor that a shader uses")
    }

    pub fn is_array(&self, binding: u32) -> bool {
        self.bindings.iter().any(|declared| declared.number == binding && declared.count > 1)
    }
}

impl DescriptorKind {
    pub fn descriptor_type(self) -> vk::DescriptorType {
        match self {
            Self::Uniform => vk::DescriptorType::UNIFORM_BUFFER,
            Self::Storage(_) => vk::DescriptorType::STORAGE_BUFFER,
            Self::Sampled(_) => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
            Self::Texture(_) => vk::DescriptorType::SAMPLED_IMAGE,
            Self::Sampler => vk::DescriptorType::SAMPLER,
            Self::StorageImage(..) => vk::DescriptorType::STORAGE_IMAGE,
            Self::AccelerationStructure => vk::DescriptorType::ACCELERATION_STRUCTURE_KHR,
        }
    }

    pub fn view_type(self) -> Option<vk::ImageViewType> {
        match self {
            Self::Sampled(view_type) | Self::Texture(view_type) | Self::StorageImage(view_type, _) => Some(view_type),
            Self::Uniform | Self::Storage(_) | Self::Sampler | Self::AccelerationStructure => None,
        }
    }
}
