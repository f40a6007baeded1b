//! The tests that need a second driver, a Wayland compositor or much time. `scripts/test --long` installs those and
//! runs them.

mod progress;
mod second_driver;
#[cfg(feature = "viewer")]
mod wayland;
