//! The work before drawing that needs no Vulkan, so that every device can share it.

pub mod triangle_culling;
