//! The public types that tie the layers together: the renderer, the shot, and the builders of scenes.

mod auto_exposure;
pub mod builders;
mod empty_picture;
mod line_drawing;
pub mod renderer;
pub mod shot;
#[cfg(feature = "viewer")]
mod view_file;
#[cfg(feature = "viewer")]
mod window;
