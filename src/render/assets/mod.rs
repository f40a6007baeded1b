//! Scene data on the device, which outlives a frame: meshes, textures, materials, the prefiltered environment, and the
//! acceleration structures for rays.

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
mod vertex_order;

pub use cull_buffers::{CullBuffers, LazyCullBuffers};
pub use gpu_assets::{GpuAssets, UploadedScene};
pub use gpu_scene::{GpuObject, GpuScene};
pub use material::GpuMaterial;
pub use mesh::{POINT_INSTANCE_BINDINGS, VERTEX_BINDINGS};
pub use shared_images::SharedImages;
