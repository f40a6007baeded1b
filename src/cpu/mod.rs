//! The classic pipeline on the CPU, with no Vulkan. It is the independent check on the shaders, so it shares no
//! shading code with them.
//!
//! `rasteriser` holds the order of the stages. To follow a triangle, read `object` (its vertices), `primitive`
//! (clipping and interpolation), `fill` or `line`, `band` (the z-buffer and blending), `fragment` with `paint`,
//! `texture` and `lighting`, and last `display`.
//!
//! `svg` makes line drawings of the same primitives, with `outline` and `hidden`. `pick` casts rays.

mod band;
mod display;
mod fill;
mod fragment;
mod hidden;
mod lighting;
mod line;
mod object;
mod outline;
mod paint;
mod pick;
mod place;
mod primitive;
mod rasteriser;
mod sight;
mod sky;
mod support;
mod svg;
mod texture;

pub use pick::Pick;
pub use rasteriser::Rasteriser;
