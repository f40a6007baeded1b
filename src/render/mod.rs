//! Scenes in, pictures out. `frame.rs` holds the order of the passes, and `passes/` a file for each technique.

mod canvas;
mod conflicts;
mod culling;
mod draw;
pub(crate) mod environment;
mod frame;
mod gbuffer;
mod host_times;
mod job;
mod lighting;
mod object;
mod operations;
mod passes;
#[cfg(feature = "viewer")]
mod peek;
mod renderer;
mod resident;
#[cfg(feature = "viewer")]
mod screen;
mod shading;
mod stage;
mod surfaces;
mod take;
mod variant;
mod view;

pub use host_times::HostTimes;
pub use renderer::{FrameReport, Renderer, Shot};
#[cfg(feature = "viewer")]
pub use screen::{Corner, Patch, Screen};

pub use crate::gpu::{DeviceInfo, DeviceOptions, PassReport, devices};
