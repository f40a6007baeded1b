//! Keeps the meshes' records and BLASes up to date. A block that has not changed since the last frame costs nothing,
//! and one that has moved is refitted, never rebuilt.

use std::sync::Arc;

use rayon::prelude::*;

use super::layout::{BlockDesc, BlockKey};
use super::mesh::RayMesh;
use super::records::{Record, RecordTable};
use crate::Result;
use crate::geometry::bvh::Bounds;
use crate::gpu::{AccelerationStructure, BuildUsage, Gpu, Primitives};

/// Blocks are posed and uploaded in batches of about this many records, which bounds the memory of loading.
const RECORDS_PER_BATCH: usize = 1 << 17;

/// A block that is in the table, with what the top level needs to know of it.
pub struct Block {
    mesh: Arc<RayMesh>,
    key: BlockKey,
    /// For the compute traversal, the box and the root's record of each subtree.
    pub subtrees: Vec<(Bounds, Record)>,
    /// If it is emissive, the record and the area of each triangle.
    pub areas: Vec<(u32, f64)>,
    /// For ray queries, the BLAS of a flattened mesh.
    own_blas: Option<AccelerationStructure>,
}

/// A block with what has yet to be uploaded.
struct Staged {
    block: Block,
    records: Vec<Record>,
    /// The triangles, if a BLAS must be built or refitted.
    blas_input: Option<Primitives>,
}

impl Block {
    pub fn root(&self) -> u32 {
        self.mesh.root(self.key.first)
    }

    /// # Panics
    /// If the block was not made for ray queries.
    pub fn blas(&self) -> &AccelerationStructure {
        self.own_blas.as_ref().or(self.mesh.blas.get()).expect("every block for ray queries has a BLAS")
    }
}

/// Writes to the table the blocks that differ from `last`, which are those that it holds.
pub fn update(
    gpu: &mut Gpu,
    table: &RecordTable,
    descs: &[BlockDesc],
    mut last: Vec<Block>,
    uses_queries: bool,
) -> Result<Vec<Block>> {
    last.truncate(descs.len());
    let mut blocks = last;
    let is_current = |blocks: &[Block], index: usize| {
        let desc = &descs[index];
        blocks.get(index).is_some_and(|block| Arc::ptr_eq(&block.mesh, &desc.mesh) && block.key == desc.key)
    };
    let mut start = 0;
    while let Some(first) = (start..descs.len()).find(|&index| !is_current(&blocks, index)) {
        let first_record = descs[first].key.first;
        let is_in_batch = |&index: &usize| {
            !is_current(&blocks, index) && ((descs[index].key.first - first_record) as usize) < RECORDS_PER_BATCH
        };
        start = first + (first..descs.len()).take_while(is_in_batch).count();
        let stage = |index: usize| stage(&descs[index], blocks.get(index), uses_queries);
        let mut staged: Vec<_> = (first..start).into_par_iter().map(stage).collect();
        table.write(gpu, first_record, &Vec::from_iter(staged.iter().map(|staged| &staged.records[..])).concat())?;
        update_blases(gpu, &mut staged)?;
        blocks.splice(first..start.min(blocks.len()), staged.into_iter().map(|staged| staged.block));
    }
    Ok(blocks)
}

fn stage(desc: &BlockDesc, last: Option<&Block>, uses_queries: bool) -> Staged {
    let BlockDesc { mesh, key, .. } = desc;
    let posed = mesh.pose(desc.transform(), key.first);
    let records = posed.records(key.tag);
    let has_shared_blas = key.is_instanced && mesh.blas.get().is_some();
    let block = Block {
        mesh: mesh.clone(),
        key: key.clone(),
        subtrees: posed.subtrees(&records, key.max_subtrees),
        areas: if key.is_emissive { posed.areas() } else { Vec::new() },
        own_blas: last
            .filter(|last| Arc::ptr_eq(&last.mesh, mesh) && !key.is_instanced)
            .and_then(|last| last.own_blas.clone()),
    };
    let blas_input = (uses_queries && !has_shared_blas).then(|| Primitives::Triangles(posed.triangles().collect()));
    Staged { block, records, blas_input }
}

fn update_blases(gpu: &mut Gpu, staged: &mut [Staged]) -> Result<()> {
    let (blocks, inputs) = take_inputs(staged, |block| block.key.is_instanced);
    if !inputs.is_empty() {
        let blases = gpu.build_compacted_blases("BLASes", &inputs)?;
        blocks.into_iter().zip(blases).for_each(|(block, blas)| _ = block.mesh.blas.set(blas));
    }
    let (blocks, inputs) = take_inputs(staged, |block| block.own_blas.is_some());
    if !inputs.is_empty() {
        let blases = Vec::from_iter(blocks.iter().map(|block| block.blas().clone()));
        let mut frame = gpu.frame()?;
        frame.refit_acceleration_structures("deformed BLASes", &blases, &inputs)?;
        frame.submit()?;
    }
    let (blocks, inputs) = take_inputs(staged, |_| true);
    if !inputs.is_empty() {
        let mut frame = gpu.frame()?;
        let blases = frame.build_acceleration_structures("deformed BLASes", &inputs, BuildUsage::Refitted)?;
        frame.submit()?;
        blocks.into_iter().zip(blases).for_each(|(block, blas)| block.own_blas = Some(blas));
    }
    Ok(())
}

/// Takes the BLAS inputs that are still there from the blocks that `is_wanted` accepts.
fn take_inputs(staged: &mut [Staged], is_wanted: fn(&Block) -> bool) -> (Vec<&mut Block>, Vec<Primitives>) {
    let wanted = staged.iter_mut().filter(|staged| is_wanted(&staged.block));
    wanted.filter_map(|staged| Some((&mut staged.block, staged.blas_input.take()?))).unzip()
}
