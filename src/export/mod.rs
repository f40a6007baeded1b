//! Pictures out.

mod aov;
mod destination;
mod encode;
mod false_color;
mod gif;
#[cfg(feature = "viewer")]
mod scene_file;

pub use destination::Destination;
pub use gif::Gif;
