//! Pools of transient images and buffers, so that a frame in the steady state allocates nothing.

/// An item is evicted after this many pictures without use, as happens after a resize or a change of settings.
const MAX_IDLE_PICTURES: u32 = 2;

pub struct TransientPool<Key, Item> {
    entries: Vec<Entry<Key, Item>>,
    /// Whether anyone but the pool holds the item.
    is_shared: fn(&Item) -> bool,
}

struct Entry<Key, Item> {
    key: Key,
    item: Item,
    idle_pictures: u32,
}

impl<Key: PartialEq, Item: Clone> TransientPool<Key, Item> {
    pub fn new(is_shared: fn(&Item) -> bool) -> Self {
        Self { entries: Vec::new(), is_shared }
    }

    /// Returns an item that only the pool holds, or creates one. The device may still be using it, but its tracked
    /// state yields the barriers that make reuse safe.
    pub fn take(&mut self, key: Key, create: impl FnOnce() -> crate::Result<Item>) -> crate::Result<Item> {
        if let Some(entry) = self.entries.iter_mut().find(|entry| entry.key == key && !(self.is_shared)(&entry.item)) {
            entry.idle_pictures = 0;
            return Ok(entry.item.clone());
        }
        let item = create()?;
        self.entries.push(Entry { key, item: item.clone(), idle_pictures: 0 });
        Ok(item)
    }

    /// The items that only the pool holds.
    pub fn unused(&self) -> impl Iterator<Item = &Item> {
        self.entries.iter().map(|entry| &entry.item).filter(|item| !(self.is_shared)(item))
    }

    pub fn evict_unused(&mut self) {
        self.entries.iter_mut().for_each(|entry| entry.idle_pictures += 1);
        self.entries.retain(|entry| entry.idle_pictures <= MAX_IDLE_PICTURES);
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }
}
