//! What only the `glanz` command's viewer needs of Vulkan.

pub mod image_inspector;
mod ui_renderer;

pub use ui_renderer::{UiMesh, UiRenderer, UiVertex};
