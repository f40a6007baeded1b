//! The passes that build, refit and compact acceleration structures.

use ash::vk::{self, BufferUsageFlags as Usage};

use super::acceleration::{AccelerationStructure, BuildUsage, Built, Primitives, aligned_slices, aligned_total};
use super::access::Access;
use super::barriers::PassAccesses;
use super::buffer::Buffer;
use super::command::Command;
use super::context::Gpu;
use super::error::VkResultExt;
use super::frame::Frame;
use super::timer::query_pool;
use crate::Result;

/// A refit keeps the tree's shape, which suits the primitives less as they move. So this many are followed by a
/// rebuild.
const MAX_REFITS: u32 = 32;
/// Building over one primitive counts as much toward a submission's work as this many vertices or pixels.
const WORK_PER_PRIMITIVE: u64 = 32;

impl Frame<'_> {
    /// Creates and builds one structure for each of `inputs`, which must not be empty and must be of one level.
    pub fn build_acceleration_structures(
        &mut self,
        name: &str,
        inputs: &[Primitives],
        usage: BuildUsage,
    ) -> Result<Vec<AccelerationStructure>> {
        let device = self.device().clone();
        let size = |input: &Primitives| device.build_sizes(&input.build(usage, 0)).acceleration_structure_size;
        let built =
            device.acceleration_structures(name, inputs[0].level(), &Vec::from_iter(inputs.iter().map(size)))?;
        self.build_or_refit(&format!("build {name}"), &built, inputs, usage, |_| false).map(|()| built)
    }

    /// Fits structures that were built to be refitted to new positions of the same number of primitives.
    pub fn refit_acceleration_structures(
        &mut self,
        name: &str,
        targets: &[AccelerationStructure],
        inputs: &[Primitives],
    ) -> Result<()> {
        let may_refit = |built: &Built| built.refit_count < MAX_REFITS;
        self.build_or_refit(&format!("refit {name}"), targets, inputs, BuildUsage::Refitted, may_refit)
    }

    fn build_or_refit(
        &mut self,
        name: &str,
        targets: &[AccelerationStructure],
        inputs: &[Primitives],
        usage: BuildUsage,
        may_refit: impl Fn(&Built) -> bool,
    ) -> Result<()> {
        let device = self.device().clone();
        let scratch_size = |input: &Primitives| {
            let sizes = device.build_sizes(&input.build(usage, 0));
            sizes.build_scratch_size.max(sizes.update_scratch_size)
        };
        let scratch_sizes = Vec::from_iter(inputs.iter().map(scratch_size));
        let scratch = self.addressable("build scratch", aligned_total(&scratch_sizes), Usage::STORAGE_BUFFER, usage)?;
        let (input_buffer, input_slices) = self.upload_build_inputs(inputs, usage)?;

        let mut accesses = PassAccesses::default();
        accesses.buffer(&input_buffer, Access::BuildInput).buffer(&scratch, Access::AccelerationStructureWrite);
        let mut builds = Vec::new();
        for (index, scratch) in aligned_slices(&scratch, &scratch_sizes).enumerate() {
            let (target, input) = (&targets[index], &inputs[index]);
            let mut build = input.build(usage, input_slices[index].address());
            build.info.dst_acceleration_structure = target.raw();
            build.info.scratch_data.device_address = scratch.address();
            let mut built = target.0.built.lock();
            let is_refit = may_refit(&built);
            if is_refit {
                build.info.mode = vk::BuildAccelerationStructureModeKHR::UPDATE;
                build.info.src_acceleration_structure = target.raw();
            }
            *built = Built::over(input, if is_refit { built.refit_count + 1 } else { 0 });
            built.blas_buffers.iter().for_each(|blas| _ = accesses.buffer(blas, Access::AccelerationStructureRead));
            accesses.buffer(&target.0.buffer, Access::AccelerationStructureWrite);
            builds.push(build);
        }
        let work = WORK_PER_PRIMITIVE * inputs.iter().map(|input| input.count() as u64).sum::<u64>();
        self.pass(name, &accesses, work, vec![Command::BuildAccelerationStructures(builds)])
    }

    /// Copies the inputs to device memory. Returns the buffer, and the slice of each.
    fn upload_build_inputs(&mut self, inputs: &[Primitives], build: BuildUsage) -> Result<(Buffer, Vec<Buffer>)> {
        let bytes = Vec::from_iter(inputs.iter().map(Primitives::bytes));
        let sizes = Vec::from_iter(bytes.iter().map(|bytes| bytes.len() as u64));
        let usage = Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR | Usage::TRANSFER_DST;
        let buffer = self.addressable("build inputs", aligned_total(&sizes), usage, build)?;
        let slices = Vec::from_iter(aligned_slices(&buffer, &sizes));
        self.write_buffer(&buffer, |staging| {
            for (slice, bytes) in slices.iter().zip(&bytes) {
                staging[slice.offset() as usize..][..bytes.len()].copy_from_slice(bytes);
            }
        })?;
        Ok((buffer, slices))
    }

    /// A buffer that has a device address. Only a refit needs the same size again, so only that takes it from the pool.
    fn addressable(&mut self, name: &'static str, size: u64, usage: Usage, build: BuildUsage) -> Result<Buffer> {
        let Gpu { device, buffers, .. } = &mut *self.gpu;
        let create = || device.buffer(name, size, usage | Usage::SHADER_DEVICE_ADDRESS);
        if build == BuildUsage::Refitted { buffers.take((name, size), create) } else { create() }
    }
}

impl Gpu {
    /// Builds BLASes that will never change, and copies them to the smallest memory that holds them. Only the device
    /// knows that size, so this waits for the build.
    pub fn build_compacted_blases(&mut self, name: &str, inputs: &[Primitives]) -> Result<Vec<AccelerationStructure>> {
        let device = self.device().clone();
        let count = inputs.len() as u32;
        let info =
            vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR);
        let pool = query_pool(&device, info.query_count(count), "compacted sizes")?;
        let mut frame = self.frame()?;
        let built = frame.build_acceleration_structures(name, inputs, BuildUsage::Compacted)?;
        let mut accesses = PassAccesses::default();
        accesses.buffer(&built[0].0.buffer, Access::AccelerationStructureRead);
        let query = Command::WriteCompactedSizes(built.iter().map(AccelerationStructure::raw).collect(), pool.raw);
        frame.pass("compacted sizes", &accesses, 0, vec![Command::ResetQueries(pool.raw, count), query])?;
        frame.submit()?;
        self.wait_idle()?;

        let mut sizes = vec![0u64; inputs.len()];
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        // SAFETY: the frame that wrote these queries has finished.
        unsafe { device.raw.get_query_pool_results(pool.raw, 0, &mut sizes, flags) }.context("compacting BLASes")?;
        let compacted = device.acceleration_structures(name, inputs[0].level(), &sizes)?;
        accesses.buffer(&compacted[0].0.buffer, Access::AccelerationStructureWrite);
        let copies = built.iter().zip(&compacted).map(|(from, to)| Command::Compact(from.raw(), to.raw()));
        let mut frame = self.frame()?;
        frame.pass(&format!("compact {name}"), &accesses, 0, copies.collect())?;
        frame.submit().map(|()| compacted)
    }
}
