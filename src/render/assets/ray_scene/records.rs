//! The table of records that `interface/raytrace.glsl` describes. It lasts from frame to frame, and only the ranges
//! that have changed are written.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::cast;
use glam::{DAffine3, DMat4, UVec2, UVec3, UVec4, Vec3, Vec3A};

use crate::geometry::bvh::{Bounds, Bvh, Node};
use crate::gpu::shaders::*;
use crate::gpu::{Device, Frame, Gpu, Image, ImageDesc, ImageRegion, MIN_CHUNK_BYTES, vk};
use crate::{Error, Result};

pub type Record = [UVec4; 4];

/// This many fit the upload memory that every frame keeps, so that moving a large mesh allocates none.
const RECORDS_PER_FRAME: usize = MIN_CHUNK_BYTES as usize / size_of::<Record>();

/// A texel that holds a vector and an integer.
pub fn texel(vector: Vec3, word: u32) -> UVec4 {
    cast::<_, UVec3>(vector).extend(word)
}

/// The three rows of a transform, and then `last`.
pub fn transform_record(transform: DAffine3, last: UVec4) -> Record {
    let rows = DMat4::from(transform).transpose().as_mat4();
    [cast(rows.x_axis), cast(rows.y_axis), cast(rows.z_axis), last]
}

/// One record for each node of a BVH whose root will be record `first`. `boxes` come from [`Bvh::refit`].
pub fn tree_records(
    bvh: &Bvh,
    boxes: &[Bounds],
    first: u32,
    leaf: impl Fn(u32) -> Record,
) -> impl Iterator<Item = Record> {
    bvh.0.iter().zip(boxes).map(move |(node, &bounds)| match node {
        Node::Interior(children) => {
            node_record(bounds, &boxes[children.start as usize..children.end as usize], first + children.start)
        }
        Node::Leaf(item) => leaf(*item),
    })
}

/// Rounds the children's boxes outwards to a grid of 255 steps across the node (Ylitie et al. 2017).
fn node_record(bounds: Bounds, children: &[Bounds], first_child: u32) -> Record {
    const STEPS: f32 = 255.0;
    // The margin covers the rounding of the decoded boxes, and that of the intersection tests inside them.
    let margin = 1e-6 * ((bounds.max - bounds.min).max_element() + bounds.min.abs().max(bounds.max.abs()));
    let origin = bounds.min - margin;
    let step = (bounds.max + 2.0 * margin - origin) / STEPS;
    let mut corners = [UVec4::ZERO; 2];
    for (child, shift) in children.iter().zip([0, 8, 16, 24]) {
        let bytes = |steps: Vec3A| steps.clamp(Vec3A::ZERO, Vec3A::splat(STEPS)).as_uvec3().extend(0) << shift as u32;
        corners[0] |= bytes(((child.min - margin - origin) / step).floor());
        corners[1] |= bytes(((child.max + margin - origin) / step).ceil());
    }
    let [min, max] = corners;
    [texel(origin.into(), children.len() as u32), texel(step.into(), 0), min, max.with_w(REF_NODE | first_child)]
}

pub struct RecordTable {
    pub image: Image,
}

impl RecordTable {
    /// Creates a table for `count` records, whose contents are undefined.
    pub fn new(device: &Arc<Device>, count: usize) -> Result<Self> {
        let max_rows = device.limits().max_image_dimension2_d.min(MAX_RECORDS / RECORDS_PER_ROW);
        let max_count = (max_rows * RECORDS_PER_ROW) as usize;
        if count > max_count {
            return Err(Error::Unsupported(format!(
                "the scene is too large for ray tracing, which holds {max_count} records: one per distinct vertex and \
                 up to two per distinct triangle"
            )));
        }
        let size = UVec2::new(4 * RECORDS_PER_ROW, (count as u32).div_ceil(RECORDS_PER_ROW));
        let usage = vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::TRANSFER_DST;
        Ok(Self {
            image: device.image("ray-traced scene", ImageDesc::new(vk::Format::R32G32B32A32_UINT, size, usage))?,
        })
    }

    /// Whether it has room for `count` records, and not for many more.
    pub fn suits(&self, count: usize) -> bool {
        let rows = count.div_ceil(RECORDS_PER_ROW as usize);
        (rows..=2 * rows).contains(&(self.image.extent().y as usize))
    }

    /// Writes consecutive records, from the index `first` on.
    pub fn write(&self, gpu: &mut Gpu, first: u32, records: &[Record]) -> Result<()> {
        for (part, first) in records.chunks(RECORDS_PER_FRAME).zip((first..).step_by(RECORDS_PER_FRAME)) {
            let mut frame = gpu.frame()?;
            self.write_part(&mut frame, first, part)?;
            frame.submit()?;
        }
        Ok(())
    }

    fn write_part(&self, frame: &mut Frame, first: u32, records: &[Record]) -> Result<()> {
        let end = first + records.len() as u32;
        // The range is the end of one row, some whole rows, and the start of another.
        let whole_start = first.next_multiple_of(RECORDS_PER_ROW).min(end);
        let whole_end = (end - end % RECORDS_PER_ROW).max(whole_start);
        let region = |range: Range<u32>| ImageRegion {
            layer: 0,
            offset: UVec2::new(4 * (range.start % RECORDS_PER_ROW), range.start / RECORDS_PER_ROW),
            size: UVec2::new(
                4 * RECORDS_PER_ROW.min(range.len() as u32),
                (range.len() as u32).div_ceil(RECORDS_PER_ROW),
            ),
        };
        let ranges = [first..whole_start, whole_start..whole_end, whole_end..end];
        let regions = Vec::from_iter(ranges.into_iter().filter(|range| !range.is_empty()).map(region));
        frame.write_image(&self.image, &regions, |bytes| bytes.copy_from_slice(bytemuck::cast_slice(records)))
    }
}
