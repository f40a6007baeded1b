//! The recursive ray tracer (Whitted 1980) and the path tracer (Kajiya 1986), in compute shaders. The scene and its BVH
//! come from `assets/ray_scene`.
//!
//! Few samples leave noise, and rays hit no lines, points or particles.

mod denoise;
mod film;
mod inputs;
mod kernel;
mod schedule;
#[cfg(test)]
mod tests;

pub use film::{Film, Traced};
pub use inputs::TraceDesc;
pub use schedule::Progress;
