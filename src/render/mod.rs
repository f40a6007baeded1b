//! Scenes in, pictures out. `frame.rs` holds the order of the passes, and `passes/` a file for each technique.

mod canvas;
mod conflicts;
mod culling;
mod draw;
mod environment;
mod frame;
mod gbuffer;
mod job;
mod lap;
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
mod style;
mod surfaces;
mod take;
mod variant;
mod view;
mod vulkan;
#[cfg(feature = "viewer")]
mod window;

pub use renderer::Renderer;
#[cfg(feature = "viewer")]
pub use screen::{UiMesh, UiRenderer, UiVertex};

/// The bits whose condition holds.
fn flags<const N: usize>(table: [(bool, u32); N]) -> u32 {
    table.into_iter().filter(|&(holds, _)| holds).fold(0, |all, (_, bit)| all | bit)
}
