//! Collects what a pass touches, and turns it into one batch of barriers.

use std::collections::hash_map::Entry;

use ash::vk;
use rustc_hash::FxHashMap;

use super::access::{Access, Usage};
use super::buffer::Buffer;
use super::image::Image;
use super::tracker::Barrier;
use crate::{Error, Result};

#[derive(Clone)]
pub enum Resource {
    Buffer(Buffer),
    Image(Image),
}

/// Everything that one pass touches, in the order of first mention.
#[derive(Default)]
pub struct Uses {
    buffers: Vec<(Buffer, Usage)>,
    /// Per image, each distinct part and usage.
    images: Vec<Vec<(Image, Usage)>>,
    buffer_index: FxHashMap<vk::Buffer, usize>,
    image_index: FxHashMap<vk::Image, usize>,
}

#[derive(Default)]
pub struct Batch {
    pub buffers: Vec<vk::BufferMemoryBarrier2<'static>>,
    pub images: Vec<vk::ImageMemoryBarrier2<'static>>,
    /// The same in words.
    pub descriptions: Vec<String>,
}

impl Uses {
    pub fn add(&mut self, resource: &Resource, access: Access) {
        match resource {
            Resource::Buffer(buffer) => self.buffer(buffer, access),
            Resource::Image(image) => self.image(image, access),
        };
    }

    pub fn buffer(&mut self, buffer: &Buffer, access: Access) -> &mut Self {
        let usage = Usage { layout: vk::ImageLayout::UNDEFINED, ..access.usage() };
        match self.buffer_index.entry(buffer.raw()) {
            Entry::Occupied(index) => {
                let known = &mut self.buffers[*index.get()].1;
                known.scope = known.scope.union(usage.scope);
            }
            Entry::Vacant(index) => {
                index.insert(self.buffers.len());
                self.buffers.push((buffer.clone(), usage));
            }
        }
        self
    }

    pub fn image(&mut self, image: &Image, access: Access) -> &mut Self {
        let index = *self.image_index.entry(image.raw()).or_insert(self.images.len());
        self.images.resize_with(self.images.len().max(index + 1), Vec::new);
        let (parts, usage) = (&mut self.images[index], access.usage());
        if !parts.iter().any(|(known, known_usage)| known.part() == image.part() && *known_usage == usage) {
            parts.push((image.clone(), usage));
        }
        self
    }

    /// Advances the history of everything touched. Nothing is advanced if the pass contradicts itself.
    pub fn to_batch(&self) -> Result<Batch> {
        self.images.iter().try_for_each(|parts| check_layouts(parts))?;
        let mut batch = Batch::default();
        for (buffer, usage) in &self.buffers {
            if let Some(barrier) = buffer.advance(*usage) {
                batch.add_buffer(buffer, barrier);
            }
        }
        for parts in &self.images {
            for (part, barrier) in advance_image(parts) {
                batch.add_image(&part, barrier);
            }
        }
        Ok(batch)
    }
}

fn check_layouts(parts: &[(Image, Usage)]) -> Result<()> {
    for (index, (image, usage)) in parts.iter().enumerate() {
        let conflicts =
            |other: &&(Image, Usage)| other.1.layout != usage.layout && other.0.part().overlaps(image.part());
        if let Some((_, other)) = parts[..index].iter().find(conflicts) {
            let (name, first, second) = (image.name(), other.layout, usage.layout);
            return Err(Error::Device(format!("recording a pass that uses {name} as both {first:?} and {second:?}")));
        }
    }
    Ok(())
}

/// The barriers for one image, with neighbouring mips and layers that need the same one joined.
fn advance_image(parts: &[(Image, Usage)]) -> Vec<(Image, Barrier)> {
    let image = &parts[0].0;
    let mut needed = Vec::new();
    image.advance(|single, history| {
        let usages = parts.iter().filter(|(image, _)| image.part().overlaps(single)).map(|&(_, usage)| usage);
        if let Some(usage) = usages.reduce(|a, b| Usage { scope: a.scope.union(b.scope), ..a }) {
            let barrier;
            (*history, barrier) = history.then(usage);
            needed.extend(barrier.map(|barrier| (single, barrier)));
        }
    });
    // Once along the layers of each mip, once along the mips.
    for _ in 0..2 {
        needed.dedup_by(|next, last| next.1 == last.1 && last.0.joined(next.0).map(|both| last.0 = both).is_some());
    }
    needed.into_iter().map(|(part, barrier)| (image.with_part(part), barrier)).collect()
}

fn describe(Barrier { before, after }: Barrier) -> String {
    let side = |Usage { scope, .. }: Usage| match (scope.stages.is_empty(), scope.access.is_empty()) {
        (true, _) => "NONE".into(),
        (false, true) => format!("{:?}", scope.stages),
        (false, false) => format!("{:?} ({:?})", scope.stages, scope.access),
    };
    let transition = (before.layout != after.layout).then(|| format!(", {:?} -> {:?}", before.layout, after.layout));
    format!("{} -> {}{}", side(before), side(after), transition.unwrap_or_default())
}

impl Batch {
    fn add_buffer(&mut self, buffer: &Buffer, barrier: Barrier) {
        let (before, after) = (barrier.before.scope, barrier.after.scope);
        self.descriptions.push(format!("{}: {}", buffer.name(), describe(barrier)));
        self.buffers.push(vk::BufferMemoryBarrier2 {
            src_stage_mask: before.stages,
            src_access_mask: before.access,
            dst_stage_mask: after.stages,
            dst_access_mask: after.access,
            src_queue_family_index: vk::QUEUE_FAMILY_IGNORED,
            dst_queue_family_index: vk::QUEUE_FAMILY_IGNORED,
            buffer: buffer.raw(),
            size: vk::WHOLE_SIZE,
            ..Default::default()
        });
    }

    fn add_image(&mut self, image: &Image, barrier: Barrier) {
        self.descriptions.push(format!("{image}: {}", describe(barrier)));
        let Barrier { before, after } = barrier;
        let barrier = vk::ImageMemoryBarrier2::default()
            .src_stage_mask(before.scope.stages)
            .src_access_mask(before.scope.access)
            .old_layout(before.layout)
            .dst_stage_mask(after.scope.stages)
            .dst_access_mask(after.scope.access)
            .new_layout(after.layout)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED);
        self.images.push(barrier.image(image.raw()).subresource_range(image.subresources()));
    }
}
