//! The Vulkan renderer. `docs/architecture.md` shows its layers.
//!
//! From the top: `scene_renderer` submits a picture's frames, `pass_order` records the passes of one frame, `passes`
//! has a file for each technique, `draw` has what they draw with, and `assets` keeps scenes on the device.

mod assets;
mod cpu_timer;
mod draw;
mod missing_features;
mod pass_log;
mod pass_order;
mod passes;
mod pending_report;
mod prepared_frame;
#[cfg(feature = "viewer")]
mod present;
mod readback;
mod scene_renderer;
mod tiling;
#[cfg(feature = "viewer")]
pub mod viewer;
mod vulkan_backend;

pub use missing_features::lacks;
pub use passes::raytrace::Progress;
pub use vulkan_backend::VulkanBackend;
