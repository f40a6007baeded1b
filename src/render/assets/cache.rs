//! Device resources, looked up by the address of the shared scene data that they were made from.

use std::hash::Hash;
use std::sync::{Arc, Weak};

use rustc_hash::{FxHashMap, FxHashSet};

/// `Options` tells apart several values made from one source. The weak reference keeps the source's address from being
/// reused.
pub struct Cache<Source, Options, Value>(FxHashMap<(usize, Options), (Weak<Source>, Value)>);

impl<Source, Options, Value> Default for Cache<Source, Options, Value> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<Source, Options: Copy + Eq + Hash, Value> Cache<Source, Options, Value> {
    pub fn get(&self, source: &Arc<Source>, options: Options) -> Option<&Value> {
        self.0.get(&(Arc::as_ptr(source).addr(), options)).map(|(_, value)| value)
    }

    pub fn insert(&mut self, source: &Arc<Source>, options: Options, value: Value) {
        self.0.insert((Arc::as_ptr(source).addr(), options), (Arc::downgrade(source), value));
    }

    /// Returns those of `wanted` that are not cached, without duplicates.
    pub fn missing<'s>(
        &self,
        wanted: impl Iterator<Item = (&'s Arc<Source>, Options)>,
    ) -> Vec<(&'s Arc<Source>, Options)> {
        let mut seen = FxHashSet::default();
        let is_new = |&(source, options): &(&Arc<Source>, Options)| {
            self.get(source, options).is_none() && seen.insert((Arc::as_ptr(source), options))
        };
        wanted.filter(is_new).collect()
    }

    /// Frees the values whose sources have been dropped.
    pub fn evict_dropped(&mut self) {
        self.0.retain(|_, (source, _)| source.strong_count() > 0);
    }
}
