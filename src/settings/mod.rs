//! How a scene is drawn: one typed tree of settings.

mod tree;

pub use tree::*;
