//! Pictures out.

mod destination;
mod encode;

pub use destination::Destination;
