//! A scene's objects as `cull.comp` reads them.

use std::sync::{Arc, OnceLock};

use glam::{Mat3, Vec3};

use super::gpu_scene::{GpuObject, GpuScene};
use crate::Result;
use crate::gpu::shaders::{CullBatch, CullBlock, CullObject};
use crate::gpu::{Buffer, Frame};
use crate::prepare::InstanceData;

/// A block's visibility is one bit for each object, in one word.
const OBJECTS_PER_BLOCK: usize = 32;
/// The radius of an object that must never be culled.
const INFINITE_RADIUS: f32 = 1e30;

/// The objects are stored batch after batch.
pub struct CullBuffers {
    pub objects: Buffer,
    pub blocks: Buffer,
    pub block_count: u32,
    pub batches: Buffer,
    /// The index of each batch's first instance.
    pub first_instances: Vec<u32>,
}

/// One scene's buffers. They are uploaded within the first frame that culls on the device, so that an animated scene
/// needs no extra submission.
#[derive(Clone, Default)]
pub struct LazyCullBuffers(Arc<OnceLock<Arc<CullBuffers>>>);

impl LazyCullBuffers {
    pub fn get(&self, frame: &mut Frame, scene: &GpuScene) -> Result<Arc<CullBuffers>> {
        if let Some(known) = self.0.get() {
            return Ok(known.clone());
        }
        let uploaded = Arc::new(CullBuffers::upload(frame, scene)?);
        Ok(self.0.get_or_init(|| uploaded).clone())
    }
}

impl CullBuffers {
    fn upload(frame: &mut Frame, scene: &GpuScene) -> Result<Self> {
        let mut objects = Vec::new();
        let mut blocks = Vec::new();
        let mut batches = Vec::new();
        for (batch, first) in scene.batches.iter().zip(scene.first_of_each_batch()) {
            let first_block = blocks.len() as u32;
            let first_slot = objects.len() as u32;
            for indices in batch.objects.chunks(OBJECTS_PER_BLOCK) {
                blocks.push(CullBlock {
                    first: objects.len() as u32,
                    count: indices.len() as u32,
                    visible: 0,
                    slot: 0,
                });
                objects.extend(scene.objects_at(indices).map(cull_object));
            }
            let end_block = blocks.len() as u32;
            batches.push(CullBatch { first_block, end_block, first_slot, index_count: first.index_count() });
        }
        Ok(Self {
            objects: frame.upload_array("objects to cull", &objects)?,
            blocks: frame.upload_array("blocks to cull", &blocks)?,
            block_count: blocks.len() as u32,
            batches: frame.upload_array("batches to cull", &batches)?,
            first_instances: batches.iter().map(|batch| batch.first_slot).collect(),
        })
    }
}

fn cull_object(object: &GpuObject) -> CullObject {
    let position = object.instance.world_from_object.translation;
    let (centre, axes, radius) = object.volume.map_or((Vec3::ZERO, Mat3::ZERO, INFINITE_RADIUS), |volume| {
        ((volume.centre - position).as_vec3(), volume.half_axes.as_mat3(), volume.radius as f32)
    });
    let data = InstanceData::new(object);
    CullObject { rows: data.rows, translation_low: data.translation_low, radius, centre, axes, ids: data.ids() }
}
