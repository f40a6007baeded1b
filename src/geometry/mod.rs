//! Plain maths, with no knowledge of scenes, files or Vulkan.

pub mod bounds;
pub mod bvh;
pub mod frustum;
pub mod projection;
pub mod srgb;
pub mod triangulate;
