//! A low-level Vulkan renderer with explicit synchronization: 3D files in, pictures out.

mod assets;
mod document;
mod error;
mod export;
mod geometry;
mod gpu;
mod import;
mod picture;
mod render;
mod scene;
pub mod settings;
#[allow(dead_code, reason = "the rasteriser uses the rest")]
mod software;
mod spelling;

pub use error::{Error, Result};
pub use export::Destination;
pub use import::OpenOptions;
pub use import::model::{ModelOptions, UpAxis};
pub use picture::{Aov, Picture};
pub use render::*;
pub use scene::{AnimationSummary, Background, Camera, Environment, NodeInfo, Scene, Summary};
pub use settings::{Preset, Settings};
pub use software::Pick;
