//! How a scene is drawn: one typed tree of settings, and presets that override parts of it.

mod blending;
mod culling;
mod debug;
mod overrides;
mod preset;
mod raytrace;
#[cfg(test)]
mod reference;
mod sampling;
mod schema;
mod shading;
mod shadows;
mod software;
mod stages;
mod tree;

pub use blending::*;
pub use culling::*;
pub use debug::*;
pub(crate) use overrides::Overrides;
pub use preset::Preset;
pub use raytrace::*;
pub use sampling::*;
pub(crate) use schema::schema;
pub use shading::*;
pub use shadows::*;
pub use software::*;
pub use stages::*;
pub use tree::*;
