//! Rendering and ray casting on the CPU, with no Vulkan.

mod pick;
mod place;
mod sight;
mod texture;

pub use pick::Pick;
