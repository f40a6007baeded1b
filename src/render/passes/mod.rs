//! One file or folder per technique. No pass knows another: `frame.rs` hands each what it needs.

pub mod aov;
pub mod brdf_table;
#[cfg(feature = "viewer")]
pub mod copy;
pub mod deform;
pub mod environment;
pub mod forward;
pub mod fxaa;
pub mod occlusion;
pub mod raytrace;
pub mod shadow_map;
pub mod tonemap;

use crate::gpu::vk;

/// Radiance and other wide values. Every device can blend, filter, store and blit it.
pub const HDR: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
