//! Frustum culling in compute passes, which write one indirect draw for each batch. The host never touches an object's
//! transform.

use std::sync::Arc;

use glam::{DVec3, UVec3, Vec4, Vec4Swizzles};

use crate::Result;
use crate::geometry::frustum::Frustum;
use crate::gpu::shaders::{self, *};
use crate::gpu::{Buffer, Frame};
use crate::prepare::split_position;
use crate::render::assets::{CullBuffers, GpuScene};

const INSTANCE_BYTES: u64 = INSTANCE_ROWS as u64 * size_of::<Vec4>() as u64;
const COMMAND_BYTES: u64 = 4 * DRAW_COMMAND_WORDS as u64;

pub struct IndirectDraws {
    pub commands: Buffer,
    instances: Buffer,
    source: Arc<CullBuffers>,
}

pub fn cull(
    frame: &mut Frame,
    scene: &GpuScene,
    source: &Arc<CullBuffers>,
    frustum: &Frustum,
    origin: DVec3,
) -> Result<IndirectDraws> {
    let batch_count = scene.batches.len() as u32;
    let commands = frame.buffer("draw commands", COMMAND_BYTES * u64::from(batch_count))?;
    let instances = frame.buffer("visible instances", INSTANCE_BYTES * scene.objects.len() as u64)?;
    let planes = frustum.planes.map(|plane| plane.with_w(plane.w + plane.xyz().dot(origin)).as_vec4());
    let (origin, origin_low) = split_position(origin);
    let cull_view = &frame.uniform(&CullView { planes, origin, origin_low })?;
    let CullBuffers { objects, blocks, batches, block_count, .. } = &**source;
    let bindings =
        shaders::cull::Bindings { objects, blocks, batches, commands: &commands, instances: &instances, cull_view };
    for (step, invocations) in [(CULL_TEST, *block_count), (CULL_COUNT, batch_count), (CULL_COMPACT, *block_count)] {
        let pass = frame.compute("cull", bindings).specialize(shaders::cull::Constants { step });
        pass.dispatch(UVec3::new(invocations, 1, 1))?;
    }
    Ok(IndirectDraws { commands, instances, source: source.clone() })
}

impl IndirectDraws {
    pub fn command(&self, batch: usize) -> Buffer {
        self.commands.slice(COMMAND_BYTES * batch as u64, COMMAND_BYTES)
    }

    /// A batch's instance data. Binding it at an offset avoids the feature `drawIndirectFirstInstance`.
    pub fn instances(&self, batch: usize, max_count: usize) -> Buffer {
        let first = u64::from(self.source.first_instances[batch]);
        self.instances.slice(INSTANCE_BYTES * first, INSTANCE_BYTES * max_count as u64)
    }
}
