//! Plain maths, with no knowledge of scenes, files or Vulkan.

pub mod adjacency;
pub mod bounding_volume;
pub mod bounds;
pub mod bvh;
pub mod clip;
pub mod frustum;
pub mod octree;
pub mod packet;
pub mod projection;
pub mod srgb;
pub mod tessellator;
pub mod triangulate;
pub mod viewpoint;
