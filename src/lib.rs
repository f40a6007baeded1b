//! A low-level Vulkan renderer with explicit synchronization: 3D files in, pictures out.

mod error;
mod export;
mod geometry;
mod gpu;
mod import;
mod picture;
mod render;
mod scene;
pub mod settings;

pub use error::{Error, Result};
pub use import::OpenOptions;
pub use import::model::{ModelOptions, UpAxis};
pub use picture::Picture;
pub use render::*;
pub use scene::{Background, Camera, Environment, Scene};
pub use settings::Settings;
