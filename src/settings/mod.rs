//! How a scene is drawn: one typed tree of settings, and presets that override parts of it.

mod drawing;
mod overrides;
mod preset;
mod raytrace;
#[cfg(test)]
mod reference;
mod schema;
mod shadows;
mod surfaces;
mod tree;

pub use drawing::*;
pub(crate) use overrides::Overrides;
pub use preset::Preset;
pub use raytrace::*;
pub(crate) use schema::schema;
pub use shadows::*;
pub use surfaces::*;
pub use tree::*;
