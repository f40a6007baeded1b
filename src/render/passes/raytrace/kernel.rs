//! Runs the tracing kernel over a queue of blocks, in as many short dispatches as that takes. The number of invocations
//! follows the device's measured speed.

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, UVec3};

use super::inputs::{Inputs, TraceDesc};
use crate::gpu::shaders::*;
use crate::gpu::{Buffer, Frame, Gpu, Image, ImageDesc, ImageRegion, Readback, Sampler, WORK_PER_RAY, vk};
use crate::prepare::MeshKey;
use crate::render::assets::ray_scene::RayScene;
use crate::render::draw::lighting::SceneLighting;
use crate::render::pass_log::PassLog;
use crate::settings::Pipeline;
use crate::{Error, Result};

const PIXELS_PER_BLOCK: u32 = TRACE_BLOCK_SIZE * TRACE_BLOCK_SIZE;
/// These are enough workgroups to fill a GPU, and few enough for their pending rays to fit in one binding.
const MAX_WORKGROUPS: u32 = 2048;
/// Each segment is charged one ray and one shadow ray. The shader bounds its true cost.
const WORK_PER_INVOCATION: u64 = 2 * MAX_SEGMENTS_PER_DISPATCH as u64 * WORK_PER_RAY;

/// A texel of the queue.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct QueuedBlock {
    pub first_pixel: UVec2,
    pub first_sample: u32,
    pub end_sample: u32,
}

pub struct Kernel<'a> {
    pub desc: &'a TraceDesc,
    pub scene: &'a RayScene,
    pub lighting: &'a SceneLighting,
    pub film: &'a Image,
}

/// What the dispatches of one round share.
struct Round {
    queue: Image,
    block_count: u32,
    path_states: Buffer,
    pending_segments: Buffer,
    /// The workgroups of the last dispatch. Their number never falls, since each may hold unfinished pixels.
    workgroups: u32,
    /// At least this many segments remain to be traced.
    min_segments_left: u64,
}

impl Kernel<'_> {
    /// Takes the samples that `blocks` ask for. It has an entry for each block of the film, and `report` is told the
    /// fraction that is done.
    pub fn run(
        &self,
        gpu: &mut Gpu,
        log: &mut PassLog,
        mut blocks: Vec<QueuedBlock>,
        report: impl Fn(f64),
    ) -> Result<()> {
        // The blocks with the most samples go first, so that the round does not end on a few slow pixels.
        blocks.sort_by_key(|block| std::cmp::Reverse(block.end_sample - block.first_sample));
        let block_count = blocks.partition_point(|block| block.first_sample < block.end_sample) as u32;
        if block_count == 0 {
            return Ok(());
        }
        let mut frame = gpu.frame()?;
        let mut round = self.begin_round(&mut frame, &blocks, block_count)?;
        frame.submit()?;
        // The next dispatch is queued before the last one's status is read, so that the device never waits for the
        // host.
        // One that finds the round finished returns at once.
        let mut last = self.dispatch(gpu, log, &mut round)?;
        loop {
            let finished = std::mem::replace(&mut last, self.dispatch(gpu, log, &mut round)?);
            let [status, taken_count]: [u32; 2] = bytemuck::pod_read_unaligned(gpu.read(&finished)?);
            if status & TRACE_STATUS_ABORTED != 0 {
                return Err(Error::Unsupported(format!(
                    "a single ray passes more overlapping triangles than {} lets a shader visit",
                    gpu.device().info().name
                )));
            } else if status & TRACE_STATUS_UNFINISHED == 0 {
                return Ok(());
            }
            report((f64::from(taken_count / PIXELS_PER_BLOCK) / f64::from(block_count)).min(1.0));
        }
    }

    /// The buffers' sizes depend on the film alone, so that every round finds them in the transient pool.
    fn begin_round(&self, frame: &mut Frame, blocks: &[QueuedBlock], block_count: u32) -> Result<Round> {
        let invocations = MAX_WORKGROUPS.min(blocks.len() as u32) * PIXELS_PER_BLOCK;
        let can_branch = match self.desc.pipeline {
            Pipeline::Pathtrace => self.desc.is_denoised(),
            _ => self.scene.key.has(MeshKey::ALPHA_BLEND | MeshKey::TRANSMISSION | MeshKey::MIRROR),
        };
        let pending_count = if can_branch { invocations * MAX_PENDING_RAYS } else { 1 };
        // One more state leaves room for the two counters in front of them.
        let path_states = frame.buffer_of::<PathState>("path states", invocations + 1)?;
        frame.clear_buffer("clear queue", &path_states.slice(0, size_of::<[u32; 2]>() as u64))?;
        let size = self.desc.block_grid();
        let usage = vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::TRANSFER_DST;
        let queue = frame.image("block queue", ImageDesc::new(vk::Format::R32G32B32A32_UINT, size, usage))?;
        let whole = ImageRegion { size, ..ImageRegion::default() };
        frame.write_image(&queue, &[whole], |bytes| bytes.copy_from_slice(bytemuck::cast_slice(blocks)))?;
        let samples: u64 = blocks.iter().map(|block| u64::from(block.end_sample - block.first_sample)).sum();
        Ok(Round {
            queue,
            block_count,
            path_states,
            pending_segments: frame.buffer_of::<PathSegment>("pending rays", pending_count)?,
            workgroups: 0,
            min_segments_left: samples * u64::from(PIXELS_PER_BLOCK),
        })
    }

    /// Submits one dispatch, and returns the readback of its status and of the queue's counter.
    fn dispatch(&self, gpu: &mut Gpu, log: &mut PassLog, round: &mut Round) -> Result<Readback> {
        let scene = self.scene;
        let resumed_count = round.workgroups * PIXELS_PER_BLOCK;
        let affordable = gpu.work_budget() / WORK_PER_INVOCATION / u64::from(PIXELS_PER_BLOCK);
        round.workgroups = (affordable as u32).clamp(round.workgroups.max(1), round.block_count.min(MAX_WORKGROUPS));
        let segments = u64::from(round.workgroups * PIXELS_PER_BLOCK * MAX_SEGMENTS_PER_DISPATCH);
        let is_saturated = round.min_segments_left >= segments;
        round.min_segments_left = round.min_segments_left.saturating_sub(segments);
        let mut frame = log.repeated_frame(gpu)?;
        let inputs = Inputs::new(&mut frame, self.desc, scene, self.lighting)?;
        frame.clear_buffer("clear status", &round.path_states.slice(0, size_of::<u32>() as u64))?;
        let bindings = trace::Bindings {
            records: &scene.records,
            tlas: scene.tlas.as_ref(),
            materials: &scene.materials,
            color_atlas: scene.atlas.colors.sampled(Sampler::BILINEAR),
            data_atlas: scene.atlas.data.sampled(Sampler::BILINEAR),
            params: &inputs.params,
            environment_map: inputs.environment_map.sampled(Sampler::PANORAMA),
            importance_map: inputs.importance_map.sampled(Sampler::NEAREST),
            lights: &inputs.lights,
            pending: &round.pending_segments,
            path_states: &round.path_states,
            film: self.film,
            queue: &round.queue,
            queued_block_count: round.block_count,
            resumed_count,
        };
        let name = if self.desc.pipeline == Pipeline::Pathtrace { "path tracing" } else { "ray tracing" };
        frame
            .compute(name, bindings)
            .with_sets(&[&inputs.lighting])
            .specialize(inputs.constants)
            // If invocations may fall idle, the time says nothing about the device's speed.
            .with_work(if is_saturated { WORK_PER_INVOCATION } else { 0 })
            .dispatch(UVec3::new(round.workgroups * PIXELS_PER_BLOCK, 1, 1))?;
        let status = frame.read_back_buffer(&round.path_states.slice(0, size_of::<[u32; 2]>() as u64))?;
        frame.submit().map(|()| status)
    }
}
