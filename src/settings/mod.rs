//! How a scene is drawn: one typed tree of settings, and presets that override parts of it.

mod blending;
mod drawing;
mod overrides;
mod preset;
mod raytrace;
#[cfg(test)]
mod reference;
mod sampling;
mod schema;
mod shadows;
mod software;
mod stages;
mod surfaces;
mod tree;

pub use blending::*;
pub use drawing::*;
pub(crate) use overrides::Overrides;
pub use preset::Preset;
pub use raytrace::*;
pub use sampling::*;
pub(crate) use schema::schema;
pub use shadows::*;
pub use software::*;
pub use stages::*;
pub use surfaces::*;
pub use tree::*;
