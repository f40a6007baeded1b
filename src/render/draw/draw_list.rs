//! The objects of a view that survive frustum culling, found once for all the passes that draw the view.
//!
//! Every culling method keeps the same order and gives shaders the same numbers, so none changes a pixel.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;

use super::gpu_culling::IndirectDraws;
use crate::Result;
use crate::gpu::shaders::DRAW_COMMAND_WORDS;
use crate::gpu::{Buffer, Frame, Gpu, Readback};
use crate::prepare::DrawCounts;
use crate::render::assets::{GpuObject, GpuScene};

pub enum DrawList {
    Direct(DirectDraws),
    Indirect(IndirectDraws),
}

pub struct DirectDraws {
    /// Indices among the scene's instances.
    visible: Vec<usize>,
    /// The range of `visible` for each batch that has any.
    pub runs: Vec<Range<usize>>,
    /// The instance data of `visible`, once a pass has needed it.
    buffer: OnceCell<Buffer>,
}

/// How much a view drew. After culling on the device, that is known only once the frame has finished.
pub enum PendingCounts {
    Known(DrawCounts),
    InDrawCommands(Readback, Arc<GpuScene>),
}

impl DirectDraws {
    pub fn new(scene: &GpuScene, visible: Vec<usize>) -> Self {
        let mut runs = Vec::<Range<usize>>::new();
        let mut start = 0;
        while let Some(&first) = visible.get(start) {
            let batch = scene.instances[first].batch;
            // The instances of a batch are adjacent, so a binary search need not read most of them.
            let candidates = &visible[start..visible.len().min(start + scene.batches[batch as usize].objects.len())];
            let end = start + candidates.partition_point(|&instance| scene.instances[instance].batch == batch);
            runs.push(std::mem::replace(&mut start, end)..end);
        }
        Self { visible, runs, buffer: OnceCell::new() }
    }

    pub fn first<'s>(&self, scene: &'s GpuScene, run: &Range<usize>) -> &'s GpuObject {
        scene.object_of(self.visible[run.start])
    }

    pub fn objects<'s>(&self, scene: &'s GpuScene, run: Range<usize>) -> impl Iterator<Item = &'s GpuObject> {
        self.visible[run].iter().map(|&instance| scene.object_of(instance))
    }

    /// The vertex buffer in which a run is a range of instances. All passes of the view share it.
    pub fn instances(&self, frame: &mut Frame, scene: &GpuScene, origin: DVec3) -> Result<Buffer> {
        if let Some(known) = self.buffer.get() {
            return Ok(known.clone());
        }
        let buffer =
            frame.vertices(self.visible.iter().map(|&instance| scene.instances[instance].relative_to(origin)))?;
        Ok(self.buffer.get_or_init(|| buffer).clone())
    }
}

impl DrawList {
    pub fn counts(&self, frame: &mut Frame, scene: &Arc<GpuScene>) -> Result<PendingCounts> {
        Ok(match self {
            Self::Direct(draws) => {
                PendingCounts::Known(draws.runs.iter().fold(DrawCounts::default(), |sum, run| {
                    sum.plus(&draws.first(scene, run).instance, run.len() as u32)
                }))
            }
            Self::Indirect(draws) => {
                PendingCounts::InDrawCommands(frame.read_back_buffer(&draws.commands)?, scene.clone())
            }
        })
    }
}

impl PendingCounts {
    /// Returns the counts, after waiting for the frame if the device culled.
    pub fn wait(self, gpu: &mut Gpu) -> Result<DrawCounts> {
        match self {
            Self::Known(counts) => Ok(counts),
            Self::InDrawCommands(readback, scene) => {
                let words = bytemuck::cast_slice::<u8, u32>(gpu.read(&readback)?);
                // `instanceCount` is the second word of a `VkDrawIndexedIndirectCommand`.
                let instance_counts = words.chunks(DRAW_COMMAND_WORDS as usize).map(|command| command[1]);
                let batches = scene.first_of_each_batch().zip(instance_counts);
                Ok(batches.fold(DrawCounts::default(), |sum, (first, count)| sum.plus(&first.instance, count)))
            }
        }
    }
}
