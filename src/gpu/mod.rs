//! The Vulkan layer, and the only unsafe code. It knows nothing of scenes or techniques.
//!
//! A [`Gpu`] begins [`Frame`]s. A frame records passes in program order; each pass declares its accesses, and the
//! barriers are derived from them. Handles own their objects, and dropping one is safe at any time.
//!
//! Three rules make the unsafe calls sound, and safety comments refer to them:
//! - **Ownership**: every object belongs to one handle, which keeps its device alive.
//! - **Deferred destruction**: a dropped object is destroyed only once every frame that could use it has finished.
//! - **External synchronization**: command buffers are reached only through `&mut Gpu`, and a queue through its lock.

#![allow(unsafe_code)]

mod acceleration;
mod acceleration_build;
mod access;
mod adapter;
mod barriers;
mod block;
mod buffer;
mod capabilities;
mod command;
mod compile;
mod compute;
mod context;
mod descriptor;
mod device;
mod error;
mod frame;
mod image;
mod instance;
mod pass;
mod pipeline;
mod pipeline_cache;
mod pipeline_layout;
mod program;
mod raster;
mod readback;
#[cfg(feature = "shader-reload")]
mod reload;
mod render_pass;
mod sampler;
pub mod shaders;
mod slot;
mod specialize;
mod state;
mod statistics;
mod stopwatch;
mod submission;
#[cfg(feature = "viewer")]
mod surface;
#[cfg(feature = "viewer")]
mod swapchain;
#[cfg(test)]
pub mod tests;
mod timer;
mod timestamp_flush;
mod tracker;
mod transient;
mod upload;
mod validation;
mod work_budget;

pub use acceleration::{AccelerationStructure, BuildUsage, Primitives, TlasInstance};
pub use adapter::{DeviceInfo, DeviceOptions, devices};
pub use ash::vk;
pub use buffer::{Buffer, Uniform};
pub use capabilities::Capabilities;
pub use context::{FRAMES_IN_FLIGHT, Gpu};
pub use descriptor::{DescriptorSet, ProgramBindings};
pub use device::Device;
pub use frame::Frame;
pub use image::{Image, ImageDesc, Sampled};
pub use raster::{BoundProgram, RasterPass};
pub use readback::Readback;
#[cfg(feature = "shader-reload")]
pub use reload::Shaders;
pub use render_pass::{Attachment, Attachments};
pub use sampler::Sampler;
pub use slot::MIN_CHUNK_BYTES;
pub use state::{
    Blend, BlendEquation, CullState, DepthBias, PipelineState, Stencil, StencilOps, VertexAttribute, VertexBinding,
};
pub use statistics::ShaderStatistics;
#[cfg(feature = "viewer")]
pub use swapchain::Swapchain;
pub use timer::Profile;
pub use upload::ImageRegion;
pub use work_budget::WORK_PER_RAY;
