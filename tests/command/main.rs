//! The `glanz` command from end to end, as a user runs it.

mod batch;
mod compare;
mod conventions;
mod failures;
mod render;
mod reports;
mod sandbox;
mod software;
mod vision;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod xvfb;
