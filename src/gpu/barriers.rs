//! Collects the accesses of a pass, and turns them into one batch of barriers.

use std::collections::hash_map::Entry;
use std::fmt::Write;

use ash::vk;
use rustc_hash::FxHashMap;

use super::access::{Access, AccessInfo, Scope};
use super::buffer::Buffer;
use super::image::Image;
use super::tracker::Barrier;
use crate::{Error, Result};

/// The release and the acquire of an ownership transfer belong to no pipeline stage, so only this orders them against
/// the semaphore between them.
pub const OWNERSHIP_STAGE: vk::PipelineStageFlags2 = vk::PipelineStageFlags2::ALL_COMMANDS;

const TYPICAL_DESCRIPTION_BYTES: usize = 256;

#[derive(Clone)]
pub enum Resource {
    Buffer(Buffer),
    Image(Image),
}

/// All resources that one pass accesses, in the order in which they were first added.
#[derive(Default)]
pub struct PassAccesses {
    buffers: Vec<(Buffer, AccessInfo)>,
    /// For each image, the distinct pairs of subresource range and access.
    images: Vec<Vec<(Image, AccessInfo)>>,
    buffer_index: FxHashMap<vk::Buffer, usize>,
    image_index: FxHashMap<vk::Image, usize>,
}

/// The barriers of one `vkCmdPipelineBarrier2`.
#[derive(Default)]
pub struct BarrierBatch {
    buffers: Vec<vk::BufferMemoryBarrier2<'static>>,
    images: Vec<vk::ImageMemoryBarrier2<'static>>,
    /// Each barrier with the name of its resource, for the pass's report.
    named: Vec<(String, Barrier)>,
}

impl PassAccesses {
    pub fn add(&mut self, resource: &Resource, access: Access) {
        match resource {
            Resource::Buffer(buffer) => self.buffer(buffer, access),
            Resource::Image(image) => self.image(image, access),
        };
    }

    pub fn buffer(&mut self, buffer: &Buffer, access: Access) -> &mut Self {
        let info = AccessInfo { layout: vk::ImageLayout::UNDEFINED, ..access.info() };
        match self.buffer_index.entry(buffer.raw()) {
            Entry::Occupied(index) => {
                let existing = &mut self.buffers[*index.get()].1;
                existing.scope = existing.scope.union(info.scope);
            }
            Entry::Vacant(index) => {
                index.insert(self.buffers.len());
                self.buffers.push((buffer.clone(), info));
            }
        }
        self
    }

    pub fn image(&mut self, image: &Image, access: Access) -> &mut Self {
        let index = *self.image_index.entry(image.raw()).or_insert(self.images.len());
        self.images.resize_with(self.images.len().max(index + 1), Vec::new);
        let ranges = &mut self.images[index];
        let info = access.info();
        if !ranges.iter().any(|(existing, existing_info)| existing.range() == image.range() && *existing_info == info) {
            ranges.push((image.clone(), info));
        }
        self
    }

    pub fn images(&self) -> impl Iterator<Item = vk::Image> {
        self.image_index.keys().copied()
    }

    /// Updates the tracked state of every resource, and returns the barriers that must precede the pass. If the pass
    /// needs one subresource in two layouts, this fails and changes no state.
    pub fn transition(&self) -> Result<BarrierBatch> {
        self.images.iter().try_for_each(|ranges| check_layouts(ranges))?;
        let mut batch = BarrierBatch::default();
        for (buffer, info) in &self.buffers {
            if let Some(barrier) = buffer.transition(*info) {
                batch.add_buffer(buffer, barrier);
            }
        }
        for ranges in &self.images {
            for (range, barrier) in transition_image(ranges) {
                batch.add_image(&range, barrier);
            }
        }
        Ok(batch)
    }
}

fn check_layouts(ranges: &[(Image, AccessInfo)]) -> Result<()> {
    for (index, (image, info)) in ranges.iter().enumerate() {
        let conflicts = |(other, other_info): &&(Image, AccessInfo)| {
            other_info.layout != info.layout && other.range().overlaps(image.range())
        };
        if let Some((_, other)) = ranges[..index].iter().find(conflicts) {
            let name = image.name();
            let (first, second) = (other.layout, info.layout);
            return Err(Error::Device(format!("recording a pass that uses {name} as both {first:?} and {second:?}")));
        }
    }
    Ok(())
}

/// Returns the barriers for one image. Adjacent mip levels and layers that need the same barrier share one.
fn transition_image(ranges: &[(Image, AccessInfo)]) -> Vec<(Image, Barrier)> {
    let image = &ranges[0].0;
    let mut needed = Vec::new();
    image.update_states(|subresource, state| {
        let infos = ranges.iter().filter(|(image, _)| image.range().overlaps(subresource)).map(|&(_, info)| info);
        if let Some(info) = infos.reduce(|a, b| AccessInfo { scope: a.scope.union(b.scope), ..a }) {
            let barrier;
            (*state, barrier) = state.transition(info);
            needed.extend(barrier.map(|barrier| (subresource, barrier)));
        }
    });
    // The first round merges the layers of each mip level, and the second merges the mip levels.
    for _ in 0..2 {
        needed.dedup_by(|(next_range, next_barrier), (range, barrier)| {
            next_barrier == barrier && range.merged(*next_range).map(|merged| *range = merged).is_some()
        });
    }
    needed.into_iter().map(|(range, barrier)| (image.with_range(range), barrier)).collect()
}

/// Every profiled frame describes all of its barriers, so this allocates only once.
fn describe(name: &str, Barrier { src, dst }: Barrier) -> Result<String, std::fmt::Error> {
    let mut text = String::with_capacity(TYPICAL_DESCRIPTION_BYTES);
    text.push_str(name);
    for (separator, Scope { stages, access }) in [(": ", src.scope), (" -> ", dst.scope)] {
        match (stages.is_empty(), access.is_empty()) {
            (true, _) => write!(text, "{separator}NONE")?,
            (false, true) => write!(text, "{separator}{stages:?}")?,
            (false, false) => write!(text, "{separator}{stages:?} ({access:?})")?,
        }
    }
    if src.layout != dst.layout {
        write!(text, ", {:?} -> {:?}", src.layout, dst.layout)?;
    }
    Ok(text)
}

impl BarrierBatch {
    pub fn is_empty(&self) -> bool {
        self.named.is_empty()
    }

    pub fn dependency_info(&self) -> vk::DependencyInfo<'_> {
        vk::DependencyInfo::default().buffer_memory_barriers(&self.buffers).image_memory_barriers(&self.images)
    }

    pub fn descriptions(&self) -> impl Iterator<Item = String> {
        self.named.iter().filter_map(|(name, barrier)| describe(name, *barrier).ok())
    }

    /// Splits the barriers that follow an upload into the two halves of a queue family ownership transfer. The release
    /// keeps their source scopes, and the acquire their destination scopes. Both name the same layout transition.
    pub fn into_ownership_transfer(self, src_family: u32, dst_family: u32) -> (Self, Self) {
        let (mut release, mut acquire) = (Self::default(), Self { named: self.named, ..Self::default() });
        macro_rules! split {
            ($list:ident) => {
                for barrier in self.$list {
                    let barrier = barrier.src_queue_family_index(src_family).dst_queue_family_index(dst_family);
                    release.$list.push(barrier.dst_stage_mask(OWNERSHIP_STAGE).dst_access_mask(Default::default()));
                    acquire.$list.push(barrier.src_stage_mask(OWNERSHIP_STAGE).src_access_mask(Default::default()));
                }
            };
        }
        split!(buffers);
        split!(images);
        // A buffer has no layout transition for later barriers to chain with, so its acquire covers every access.
        for barrier in &mut acquire.buffers {
            barrier.dst_stage_mask = OWNERSHIP_STAGE;
            barrier.dst_access_mask = vk::AccessFlags2::MEMORY_READ | vk::AccessFlags2::MEMORY_WRITE;
        }
        (release, acquire)
    }

    fn add_buffer(&mut self, buffer: &Buffer, barrier: Barrier) {
        let (src, dst) = (barrier.src.scope, barrier.dst.scope);
        self.named.push((buffer.name().into(), barrier));
        self.buffers.push(vk::BufferMemoryBarrier2 {
            src_stage_mask: src.stages,
            src_access_mask: src.access,
            dst_stage_mask: dst.stages,
            dst_access_mask: dst.access,
            src_queue_family_index: vk::QUEUE_FAMILY_IGNORED,
            dst_queue_family_index: vk::QUEUE_FAMILY_IGNORED,
            buffer: buffer.raw(),
            size: vk::WHOLE_SIZE,
            ..Default::default()
        });
    }

    fn add_image(&mut self, image: &Image, barrier: Barrier) {
        self.named.push((image.to_string(), barrier));
        let Barrier { src, dst } = barrier;
        let barrier = vk::ImageMemoryBarrier2::default()
            .src_stage_mask(src.scope.stages)
            .src_access_mask(src.scope.access)
            .old_layout(src.layout)
            .dst_stage_mask(dst.scope.stages)
            .dst_access_mask(dst.scope.access)
            .new_layout(dst.layout)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED);
        self.images.push(barrier.image(image.raw()).subresource_range(image.subresources()));
    }
}
