//! End-to-end tests of the `glanz` command.

mod batch;
mod compare;
mod conventions;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod desktop;
#[cfg(unix)]
mod docs;
mod failures;
mod inputs;
#[cfg(unix)]
mod links;
#[cfg(target_os = "linux")]
mod long;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod present;
mod render;
mod reports;
#[cfg(target_os = "linux")]
#[path = "../support/resident.rs"]
mod resident;
mod sandbox;
mod software;
mod vision;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod xvfb;
