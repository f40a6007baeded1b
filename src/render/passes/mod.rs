//! One file or folder per technique. No pass knows another: `frame.rs` hands each what it needs.

pub mod accumulation;
pub mod aov;
pub mod bloom;
pub mod brdf_table;
#[cfg(feature = "viewer")]
pub mod copy;
pub mod deferred;
pub mod deform;
pub mod depth_prepass;
pub mod environment;
pub mod forward;
pub mod fxaa;
pub mod inspect;
pub mod light_clusters;
pub mod live;
pub mod logic;
pub mod occlusion;
pub mod overlays;
pub mod particles;
pub mod raytrace;
pub mod reflections;
pub mod shadows;
pub mod stereo;
pub mod tonemap;
pub mod transparency;

use crate::gpu::vk;

/// Radiance and other wide values. Every device can blend, filter, store and blit it.
pub const HDR: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
