//! Images and buffers that a frame asks for again and again, kept so that a steady frame allocates nothing.

/// What has gone unused for this many frames is let go: after a resize, or a change of settings.
const MOST_IDLE_FRAMES: u64 = 2;

pub struct Pool<Key, Item> {
    entries: Vec<Entry<Key, Item>>,
    /// Whether anyone but the pool holds the item.
    is_shared: fn(&Item) -> bool,
}

struct Entry<Key, Item> {
    key: Key,
    item: Item,
    last_frame: u64,
}

impl<Key: PartialEq, Item: Clone> Pool<Key, Item> {
    pub fn new(is_shared: fn(&Item) -> bool) -> Self {
        Self { entries: Vec::new(), is_shared }
    }

    /// An item that nobody holds. The device may still be using it, which its history makes safe.
    pub fn take(&mut self, key: Key, frame: u64, create: impl FnOnce() -> crate::Result<Item>) -> crate::Result<Item> {
        if let Some(entry) = self.entries.iter_mut().find(|entry| entry.key == key && !(self.is_shared)(&entry.item)) {
            entry.last_frame = frame;
            return Ok(entry.item.clone());
        }
        let item = create()?;
        self.entries.push(Entry { key, item: item.clone(), last_frame: frame });
        Ok(item)
    }

    pub fn evict_idle(&mut self, frame: u64) {
        self.entries.retain(|entry| frame - entry.last_frame <= MOST_IDLE_FRAMES);
    }
}
