//! Sums the host's time in one kind of work.

use std::time::{Duration, Instant};

use parking_lot::Mutex;

#[derive(Default)]
pub struct Stopwatch(Mutex<Duration>);

/// Adds the time until it is dropped.
pub struct Running<'a>(&'a Stopwatch, Instant);

impl Stopwatch {
    pub fn start(&self) -> Running<'_> {
        Running(self, Instant::now())
    }

    pub fn total(&self) -> Duration {
        *self.0.lock()
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        *self.0.0.lock() += self.1.elapsed();
    }
}
