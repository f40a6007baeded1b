//! Warnings about what is drawn. They would hold for every frame, so a renderer gives each only once.

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Warnings(Mutex<FxHashSet<String>>);

impl Warnings {
    pub fn once(&self, warning: &str) {
        if self.0.lock().insert(warning.into()) {
            log::warn!("{warning}");
        }
    }
}
