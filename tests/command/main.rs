//! The `glanz` command from end to end, as a user runs it.

mod compare;
mod failures;
mod render;
mod reports;
mod sandbox;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod xvfb;
