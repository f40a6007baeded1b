//! The Vulkan layer, and the only unsafe code. It knows nothing of scenes or techniques.
//!
//! A [`Gpu`] begins [`Frame`]s. A frame records passes in program order; each pass declares its accesses, and the
//! barriers are derived from them. Handles own their objects, and dropping one is safe at any time.
//!
//! Three rules make the unsafe calls sound, and safety comments refer to them:
//! - **Ownership**: every object belongs to one handle, which keeps its device alive.
//! - **Deferred destruction**: a dropped object is destroyed only once every frame that could use it has finished.
//! - **External synchronization**: the queue and the command buffers are reached only through `&mut Gpu`.

#![allow(unsafe_code)]

mod access;
mod adapter;
mod barriers;
mod block;
mod buffer;
mod compute;
mod context;
mod descriptor;
mod device;
mod error;
mod frame;
mod image;
mod instance;
mod pipeline;
mod pipeline_cache;
mod program;
mod prune;
mod raster;
mod raster_command;
mod recorder;
#[cfg(feature = "shader-reload")]
mod reload;
mod render_pass;
mod sampler;
pub mod shaders;
mod slot;
mod state;
#[cfg(feature = "viewer")]
mod surface;
#[cfg(feature = "viewer")]
mod swapchain;
#[cfg(test)]
pub mod tests;
mod timer;
mod timestamp_flush;
mod tracker;
mod transfer;
mod transient;
mod validation;

pub use adapter::{DeviceInfo, DeviceOptions, devices};
pub use ash::vk;
pub use buffer::{Buffer, Uniform};
pub use context::Gpu;
pub use descriptor::{DescriptorSet, ProgramBindings};
pub use device::Device;
pub use frame::Frame;
pub use image::{Image, ImageDesc, Sampled};
pub use raster::{BoundProgram, RasterPass};
#[cfg(feature = "shader-reload")]
pub use reload::Shaders;
pub use render_pass::{Attachment, Attachments};
pub use sampler::Sampler;
pub use state::{
    Blend, BlendEquation, CullState, DepthBias, PipelineState, Stencil, StencilOps, VertexAttribute, VertexBinding,
};
#[cfg(feature = "viewer")]
pub use swapchain::Swapchain;
pub use transfer::Readback;
