//! What only the `glanz` command's viewer needs of Vulkan.

pub mod image_inspector;
mod outline;
mod shared;
mod ui_renderer;

pub use outline::Outline;
pub use shared::{SharedDevice, SharedImage, SharedPicture};
pub use ui_renderer::{UiMesh, UiRenderer, UiVertex};
