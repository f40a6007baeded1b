//! Scenes in, pictures out. `frame.rs` holds the order of the passes, and `passes/` a file for each technique.

mod canvas;
mod culling;
mod draw;
mod environment;
mod frame;
mod gbuffer;
mod job;
mod lighting;
mod object;
mod passes;
mod renderer;
mod resident;
mod stage;
mod surfaces;
mod view;

pub use renderer::{FrameReport, Renderer, Shot};

pub use crate::gpu::{DeviceInfo, DeviceOptions, PassReport, devices};
