//! Device copies, found by the identity of the shared scene data that they were made from.

use std::hash::Hash;
use std::sync::{Arc, Weak};

use rustc_hash::{FxHashMap, FxHashSet};

/// `How` tells apart several copies of one source. The weak reference keeps the source's address from being reused.
pub struct Cache<Source, How, Copy>(FxHashMap<(usize, How), (Weak<Source>, Copy)>);

impl<Source, How, Copy> Default for Cache<Source, How, Copy> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<Source, How: std::marker::Copy + Eq + Hash, Copy> Cache<Source, How, Copy> {
    pub fn get(&self, source: &Arc<Source>, how: How) -> Option<&Copy> {
        self.0.get(&(Arc::as_ptr(source).addr(), how)).map(|(_, copy)| copy)
    }

    pub fn insert(&mut self, source: &Arc<Source>, how: How, copy: Copy) {
        self.0.insert((Arc::as_ptr(source).addr(), how), (Arc::downgrade(source), copy));
    }

    /// Those of `wanted` that have no copy yet, each once.
    pub fn missing<'s>(&self, wanted: impl Iterator<Item = (&'s Arc<Source>, How)>) -> Vec<(&'s Arc<Source>, How)> {
        let mut seen = FxHashSet::default();
        wanted
            .filter(|&(source, how)| self.get(source, how).is_none() && seen.insert((Arc::as_ptr(source), how)))
            .collect()
    }

    pub fn forget_dropped(&mut self) {
        self.0.retain(|_, (source, _)| source.strong_count() > 0);
    }
}
