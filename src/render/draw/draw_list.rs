//! The objects of a view that survive frustum culling, found once for all the passes that draw the view.
//!
//! Every culling method keeps the same order and gives shaders the same numbers, so none changes a pixel.

use std::sync::Arc;

use super::gpu_culling::IndirectDraws;
use crate::Result;
use crate::gpu::shaders::DRAW_COMMAND_WORDS;
use crate::gpu::{Frame, Gpu, Readback};
use crate::prepare::DrawCounts;
use crate::render::assets::GpuScene;

pub enum DrawList {
    /// The indices of the objects, by batch and then in the scene's order.
    Direct(Vec<usize>),
    Indirect(IndirectDraws),
}

/// How much a view drew. After culling on the device, that is known only once the frame has finished.
pub enum PendingCounts {
    Known(DrawCounts),
    InDrawCommands(Readback, Arc<GpuScene>),
}

impl DrawList {
    pub fn counts(&self, frame: &mut Frame, scene: &Arc<GpuScene>) -> Result<PendingCounts> {
        Ok(match self {
            Self::Direct(indices) => {
                PendingCounts::Known(DrawCounts::of(scene.objects_at(indices).map(|object| &object.instance)))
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
