//! The tests that need a second driver or a Wayland compositor. `scripts/test --long` installs those and runs them.

mod second_driver;
#[cfg(feature = "viewer")]
mod wayland;
