//! One file or folder for each technique. No pass imports another: `pass_order.rs` hands each what it reads,
//! and `scene_renderer.rs` does so for those that span several frames.

pub mod accumulation;
pub mod ambient_occlusion;
pub mod aov;
pub mod bloom;
pub mod debug_views;
pub mod deferred;
pub mod deform;
pub mod depth_prepass;
pub mod forward;
pub mod fxaa;
pub mod light_clusters;
pub mod logic_op;
pub mod overlays;
pub mod particles;
pub mod raytrace;
pub mod reflections;
pub mod render_textures;
pub mod shadows;
pub mod stereo;
pub mod tonemap;
pub mod transparency;
