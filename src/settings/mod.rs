//! How a scene is drawn: one typed tree of settings, and presets that override parts of it.

mod overrides;
mod preset;
#[cfg(test)]
mod reference;
mod schema;
mod tree;

pub(crate) use overrides::Overrides;
pub use preset::Preset;
pub use tree::*;
