//! Culling by compute passes, into one indirect draw per batch. The host never touches an object's transform.

use glam::{DVec3, Mat3, UVec3, Vec3, Vec4, Vec4Swizzles};

use super::{labels, rows, split};
use crate::Result;
use crate::geometry::frustum::Frustum;
use crate::gpu::shaders::{self, *};
use crate::gpu::{Buffer, Frame};
use crate::render::object::Object;
use crate::render::stage::Stage;

/// One for each bit of a word.
const OBJECTS_PER_BLOCK: usize = 32;
/// The radius of an object that must never be culled.
const BOUNDLESS: f32 = 1e30;
const INSTANCE_BYTES: u64 = INSTANCE_ROWS as u64 * size_of::<Vec4>() as u64;
const COMMAND_BYTES: u64 = 4 * DRAW_COMMAND_WORDS as u64;

/// A stage's objects on the device, batch after batch.
pub struct DeviceLists {
    objects: Buffer,
    blocks: Buffer,
    block_count: u32,
    batches: Buffer,
    /// Where each batch starts.
    first_slots: Vec<u32>,
}

pub struct Indirect {
    pub commands: Buffer,
    instances: Buffer,
}

pub fn cull(frame: &mut Frame, stage: &Stage, frustum: &Frustum, origin: DVec3) -> Result<Indirect> {
    let lists = match stage.device_lists.get() {
        Some(known) => known,
        None => DeviceLists::upload(frame, stage).map(|lists| stage.device_lists.get_or_init(|| lists))?,
    };
    let commands = frame.buffer("draw commands", COMMAND_BYTES * stage.batches.len() as u64)?;
    let instances = frame.buffer("visible instances", INSTANCE_BYTES * stage.objects.len() as u64)?;
    let planes = frustum.planes.map(|plane| plane.with_w(plane.w + plane.xyz().dot(origin)).as_vec4());
    let (origin, origin_rest) = split(origin);
    let cull_view = &frame.uniform(&CullView { planes, origin, origin_rest })?;
    let DeviceLists { objects, blocks, batches, block_count, .. } = lists;
    let bindings =
        shaders::cull::Bindings { objects, blocks, batches, commands: &commands, instances: &instances, cull_view };
    for (step, count) in
        [(CULL_TEST, *block_count), (CULL_COUNT, stage.batches.len() as u32), (CULL_GATHER, *block_count)]
    {
        frame
            .compute("cull", bindings)
            .specialize(shaders::cull::Constants { step })
            .dispatch(UVec3::new(count, 1, 1))?;
    }
    Ok(Indirect { commands, instances })
}

impl Indirect {
    /// One batch's command and instances. Offsetting the buffer spares the feature `drawIndirectFirstInstance`.
    pub fn of_batch(&self, stage: &Stage, batch: usize) -> (Buffer, Buffer) {
        let first = stage.device_lists.get().map_or(0, |lists| lists.first_slots[batch]);
        let size = INSTANCE_BYTES * stage.batches[batch].members.len() as u64;
        (
            self.commands.slice(COMMAND_BYTES * batch as u64, COMMAND_BYTES),
            self.instances.slice(INSTANCE_BYTES * u64::from(first), size),
        )
    }
}

impl DeviceLists {
    fn upload(frame: &mut Frame, stage: &Stage) -> Result<Self> {
        let (mut objects, mut blocks, mut batches) = (Vec::new(), Vec::new(), Vec::new());
        for (batch, leader) in stage.batches.iter().zip(stage.leaders()) {
            let (first_block, first_slot) = (blocks.len() as u32, objects.len() as u32);
            for members in batch.members.chunks(OBJECTS_PER_BLOCK) {
                blocks.push(CullBlock {
                    first: objects.len() as u32,
                    count: members.len() as u32,
                    visible: 0,
                    slot: 0,
                });
                objects.extend(members.iter().map(|&index| describe(&stage.objects[index])));
            }
            batches.push(CullBatch {
                first_block,
                end_block: blocks.len() as u32,
                first_slot,
                index_count: leader.index_count(),
            });
        }
        Ok(Self {
            objects: frame.upload_array("objects to cull", &objects)?,
            blocks: frame.upload_array("blocks to cull", &blocks)?,
            block_count: blocks.len() as u32,
            batches: frame.upload_array("batches to cull", &batches)?,
            first_slots: batches.iter().map(|batch| batch.first_slot).collect(),
        })
    }
}

fn describe(object: &Object) -> CullObject {
    let position = object.world_from_object.translation;
    let (translation, translation_rest) = split(position);
    let (centre, axes, radius) = object.volume.map_or((Vec3::ZERO, Mat3::ZERO, BOUNDLESS), |volume| {
        ((volume.centre - position).as_vec3(), volume.half_axes.as_mat3(), volume.radius as f32)
    });
    CullObject { rows: rows(object, translation), translation_rest, radius, centre, axes, labels: labels(object) }
}
