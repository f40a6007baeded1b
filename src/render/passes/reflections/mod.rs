//! Planar reflections, and the two kinds of surface that show them.

pub mod mirror;
mod planar;
pub mod water;

pub use planar::{Reflection, draw};
