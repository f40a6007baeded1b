//! Pictures out.

mod aov;
mod destination;
mod encode;

pub use destination::Destination;
