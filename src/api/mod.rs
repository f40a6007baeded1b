//! The public types that tie the layers together: the renderer, the shot, and the builders of scenes.

pub mod builders;
pub mod shot;
#[cfg(feature = "viewer")]
mod view_file;
