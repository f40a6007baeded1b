//! The public types that tie the layers together: the renderer, the shot, and the builders of scenes.

pub mod builders;
mod line_drawing;
pub mod renderer;
pub mod shot;
#[cfg(feature = "viewer")]
mod view_file;
#[cfg(feature = "viewer")]
mod window;
