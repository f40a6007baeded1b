//! The one table that maps each kind of access to its stages, access mask and image layout.

use ash::vk::{self, AccessFlags2 as Mask, ImageLayout as Layout, PipelineStageFlags2 as Stage};

/// A way in which a pass accesses a resource.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    IndirectBuffer,
    IndexBuffer,
    VertexBuffer,
    Uniform(vk::ShaderStageFlags),
    Sampled(vk::ShaderStageFlags),
    Storage(vk::ShaderStageFlags, StorageAccess),
    /// Ray queries in these stages traverse an acceleration structure.
    RayQuery(vk::ShaderStageFlags),
    /// A build reads vertices, boxes or instances.
    BuildInput,
    /// A build, a copy or a query of properties reads an acceleration structure.
    AccelerationStructureRead,
    /// The target or the scratch memory of a build, a refit or a copy. These may read it as well.
    AccelerationStructureWrite,
    /// Resolve attachments are accessed in this way too.
    ColorAttachment,
    DepthAttachment,
    CopySrc,
    CopyDst,
    Clear,
    BlitSrc,
    BlitDst,
    HostRead,
    #[cfg(feature = "viewer")]
    Present,
}

/// How a shader accesses a storage buffer or storage image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StorageAccess {
    Read,
    Write,
    ReadWrite,
}

/// The stage mask and access mask of one side of a barrier.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Scope {
    pub stages: Stage,
    pub access: Mask,
}

/// The stages, access mask and layout of an access.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AccessInfo {
    pub scope: Scope,
    /// The image layout, which is `UNDEFINED` for a buffer.
    pub layout: Layout,
}

impl Access {
    pub fn info(self) -> AccessInfo {
        let (stages, access, layout) = match self {
            Self::IndirectBuffer => (Stage::DRAW_INDIRECT, Mask::INDIRECT_COMMAND_READ, Layout::UNDEFINED),
            Self::IndexBuffer => (Stage::INDEX_INPUT, Mask::INDEX_READ, Layout::UNDEFINED),
            Self::VertexBuffer => (Stage::VERTEX_ATTRIBUTE_INPUT, Mask::VERTEX_ATTRIBUTE_READ, Layout::UNDEFINED),
            Self::Uniform(shaders) => (pipeline_stages(shaders), Mask::UNIFORM_READ, Layout::UNDEFINED),
            Self::Sampled(shaders) => {
                (pipeline_stages(shaders), Mask::SHADER_SAMPLED_READ, Layout::SHADER_READ_ONLY_OPTIMAL)
            }
            Self::Storage(shaders, storage) => (pipeline_stages(shaders), storage.mask(), Layout::GENERAL),
            Self::RayQuery(shaders) => {
                (pipeline_stages(shaders), Mask::ACCELERATION_STRUCTURE_READ_KHR, Layout::UNDEFINED)
            }
            Self::BuildInput => (Stage::ACCELERATION_STRUCTURE_BUILD_KHR, Mask::SHADER_READ, Layout::UNDEFINED),
            Self::AccelerationStructureRead => {
                (Stage::ACCELERATION_STRUCTURE_BUILD_KHR, Mask::ACCELERATION_STRUCTURE_READ_KHR, Layout::UNDEFINED)
            }
            Self::AccelerationStructureWrite => (
                Stage::ACCELERATION_STRUCTURE_BUILD_KHR,
                Mask::ACCELERATION_STRUCTURE_READ_KHR | Mask::ACCELERATION_STRUCTURE_WRITE_KHR,
                Layout::UNDEFINED,
            ),
            Self::ColorAttachment => (
                Stage::COLOR_ATTACHMENT_OUTPUT,
                Mask::COLOR_ATTACHMENT_READ | Mask::COLOR_ATTACHMENT_WRITE,
                Layout::COLOR_ATTACHMENT_OPTIMAL,
            ),
            Self::DepthAttachment => (
                Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS,
                Mask::DEPTH_STENCIL_ATTACHMENT_READ | Mask::DEPTH_STENCIL_ATTACHMENT_WRITE,
                Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
            ),
            Self::CopySrc => (Stage::COPY, Mask::TRANSFER_READ, Layout::TRANSFER_SRC_OPTIMAL),
            Self::CopyDst => (Stage::COPY, Mask::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL),
            Self::Clear => (Stage::ALL_TRANSFER, Mask::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL),
            Self::BlitSrc => (Stage::BLIT, Mask::TRANSFER_READ, Layout::TRANSFER_SRC_OPTIMAL),
            Self::BlitDst => (Stage::BLIT, Mask::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL),
            Self::HostRead => (Stage::HOST, Mask::HOST_READ, Layout::UNDEFINED),
            // The present semaphore is signalled at this stage, so the layout transition happens before the signal.
            #[cfg(feature = "viewer")]
            Self::Present => (Stage::COLOR_ATTACHMENT_OUTPUT, Mask::NONE, Layout::PRESENT_SRC_KHR),
        };
        AccessInfo { scope: Scope { stages, access }, layout }
    }
}

impl StorageAccess {
    fn mask(self) -> Mask {
        match self {
            Self::Read => Mask::SHADER_STORAGE_READ,
            Self::Write => Mask::SHADER_STORAGE_WRITE,
            Self::ReadWrite => Mask::SHADER_STORAGE_READ | Mask::SHADER_STORAGE_WRITE,
        }
    }
}

fn pipeline_stages(shaders: vk::ShaderStageFlags) -> Stage {
    use vk::ShaderStageFlags as Shader;
    let table = [
        (Shader::VERTEX, Stage::VERTEX_SHADER),
        (Shader::TESSELLATION_CONTROL, Stage::TESSELLATION_CONTROL_SHADER),
        (Shader::TESSELLATION_EVALUATION, Stage::TESSELLATION_EVALUATION_SHADER),
        (Shader::GEOMETRY, Stage::GEOMETRY_SHADER),
        (Shader::FRAGMENT, Stage::FRAGMENT_SHADER),
        (Shader::COMPUTE, Stage::COMPUTE_SHADER),
    ];
    table.into_iter().filter(|&(shader, _)| shaders.contains(shader)).fold(Stage::NONE, |all, (_, stage)| all | stage)
}

impl Scope {
    pub fn union(self, other: Self) -> Self {
        Self { stages: self.stages | other.stages, access: self.access | other.access }
    }

    pub fn contains(self, other: Self) -> bool {
        self.stages.contains(other.stages) && self.access.contains(other.access)
    }

    /// Returns the write bits of the access mask.
    pub fn writes(self) -> Mask {
        let all_writes = Mask::SHADER_STORAGE_WRITE
            | Mask::COLOR_ATTACHMENT_WRITE
            | Mask::DEPTH_STENCIL_ATTACHMENT_WRITE
            | Mask::ACCELERATION_STRUCTURE_WRITE_KHR
            | Mask::TRANSFER_WRITE;
        self.access & all_writes
    }
}
