//! The classic rasterisation pipeline on the CPU, with no Vulkan. It is the independent check on the shaders, so it
//! shares no shading code with them.
//!
//! `rasteriser` runs the steps in order. To follow a triangle, read `object` (vertex processing), `primitive` (clipping
//! and interpolation), `fill` or `line`, `band` (the z-buffer and blending), `fragment` with `material`, `texture` and
//! `lighting`, and last `display`.
//!
//! `svg` makes line drawings of the same primitives, with `outline` and `hidden_lines`. `pick` casts rays.

mod band;
mod barycentrics;
mod display;
mod environment;
mod fill;
mod fragment;
mod hidden_lines;
mod lighting;
mod line;
mod material;
mod object;
mod outline;
mod pick;
mod primitive;
mod rasteriser;
mod support;
mod svg;
mod texture;
mod view;

pub use pick::Pick;
pub use rasteriser::Rasteriser;
pub use svg::draw_svg;
