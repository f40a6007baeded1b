//! Writing pictures, AOVs, animations and scene files.

mod aov;
mod destination;
mod encode;
mod false_color;
mod gif;
#[cfg(feature = "viewer")]
pub mod scene_file;

pub use destination::Destination;
pub use gif::Gif;
