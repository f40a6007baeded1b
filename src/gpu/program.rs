//! What build.rs knows about a shader program, and the traits that its generated structs implement.

use ash::vk;

use super::access::Storage;
use crate::{Error, Result};

/// View, lighting, material and pass. Every device can bind four sets.
pub const SET_COUNT: usize = 4;

pub struct Program {
    pub name: &'static str,
    /// The stages of each [`Route`]. A program that draws no meshes has only the first.
    pub routes: &'static [&'static [(vk::ShaderStageFlags, &'static Code)]],
    pub sets: [Option<&'static SetLayout>; SET_COUNT],
    pub push_size: usize,
    /// The locations that the vertex stage reads.
    pub vertex_inputs: &'static [u32],
    pub group_size: [u32; 3],
}

/// One compiled stage, which programs may share.
pub struct Code {
    pub name: &'static str,
    pub spirv: &'static [u8],
}

/// The stages that a mesh's vertices pass through. build.rs compiles each mesh program's vertex shader for all of them.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Route {
    #[default]
    Direct,
    /// With clip distances.
    Clipped,
    Tessellated,
    /// These three have a geometry stage, in place of any that the program has of its own.
    Subdivided,
    Copied,
    Sprites,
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

/// A program's own constants, and some words before them.
impl<Own: Specialization> Specialization for (&[u32], Own) {
    fn words(&self) -> Vec<(u32, u32)> {
        (0..).zip(self.0.iter().copied()).chain(self.1.words()).collect()
    }
}

impl Program {
    pub fn draws_meshes(&self) -> bool {
        self.routes.len() > 1
    }

    pub fn stages(&self, route: Route) -> &'static [(vk::ShaderStageFlags, &'static Code)] {
        self.routes[route as usize]
    }

    /// Refuses to run a program without every set that it reads, which would crash the driver.
    pub fn check_sets(&self, pass: &str, is_bound: impl Fn(usize) -> bool) -> Result<()> {
        match self.sets.iter().flatten().find(|set| !is_bound(set.number)) {
            Some(missing) => Err(Error::Device(format!("recording \"{pass}\", which does not bind {}", missing.name))),
            None => Ok(()),
        }
    }

    pub fn stage_flags(&self, route: Route) -> vk::ShaderStageFlags {
        self.stages(route).iter().fold(vk::ShaderStageFlags::empty(), |all, &(stage, _)| all | stage)
    }

    /// The stages that may read push constants: those of any route, since all share one layout.
    pub fn push_stages(&self) -> vk::ShaderStageFlags {
        self.routes.iter().copied().flatten().fold(vk::ShaderStageFlags::empty(), |all, &(stage, _)| all | stage)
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
