//! Warnings raised while drawing. They would repeat in every frame, so a renderer logs each only once.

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
