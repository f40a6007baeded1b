//! The work before drawing that needs no Vulkan, so that the Vulkan and the CPU renderer can share it.
//!
//! A [`FrameDesc`] says what to draw. From it come a [`RenderScene`], which is the posed scene as a flat list of
//! batched objects, and its [`Lights`]. Of `gpu`, this layer uses only the constants that are generated from GLSL.

pub mod accumulation;
mod background;
pub mod conflicts;
mod draw_counts;
mod frame_desc;
mod ground;
mod instance_data;
mod lights;
mod mesh_key;
mod opaque_parts;
mod reflectors;
mod render_object;
mod render_scene;
mod scene_settings;
mod screen_bounds;
pub mod stereo;
mod tessellation;
mod tile;
pub mod triangle_culling;
mod vertex_transform;

pub use background::FrameBackground;
pub use draw_counts::DrawCounts;
pub use frame_desc::{FrameDesc, OutputFormat};
pub use instance_data::{InstanceData, split_position};
pub use lights::{Lights, world_from_environment};
pub use mesh_key::{MeshKey, map_index};
pub use opaque_parts::split_material;
pub use reflectors::ReflectorKind;
pub use render_object::{Phase, RenderObject};
pub use render_scene::{RenderScene, pose_scene};
pub use scene_settings::SceneSettings;
pub use screen_bounds::screen_bounds;
pub use tessellation::TessellationRate;
pub use tile::Tile;
pub use vertex_transform::VertexTransform;
