//! What stays on the device between frames: the meshes, textures, materials, environments and acceleration structures
//! of every scene that is still alive.

mod brdf_lut;
mod cache;
mod channel_packing;
mod cull_buffers;
pub mod formats;
mod gpu_assets;
mod gpu_scene;
pub mod ibl;
mod light_cookies;
mod material;
mod mesh;
pub mod ray_scene;
mod shared_images;
mod texture;
mod vertex_cache;

pub use cull_buffers::{CullBuffers, instance_rows, split_position};
pub use gpu_assets::GpuAssets;
pub use gpu_scene::{GpuObject, GpuScene};
pub use material::GpuMaterial;
pub use mesh::VERTEX_BINDINGS;
pub use shared_images::SharedImages;
