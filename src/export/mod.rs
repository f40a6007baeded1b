//! Pictures out.

mod aov;
mod destination;
mod encode;
mod false_color;
mod gif;

pub use destination::Destination;
pub use gif::Gif;
