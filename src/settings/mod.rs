//! How a scene is drawn: one typed tree of settings, and presets that override parts of it.

mod overrides;
mod preset;
mod raytrace;
#[cfg(test)]
mod reference;
mod schema;
mod tree;

pub(crate) use overrides::Overrides;
pub use preset::Preset;
pub use raytrace::*;
pub use tree::*;
