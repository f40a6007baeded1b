//! The table of records that `interface/raytrace.glsl` describes.

use glam::{DAffine3, DMat4, UVec2, Vec4};

use crate::geometry::bounds::Aabb;
use crate::geometry::bvh::{Bvh, Subtree, Target};
use crate::gpu::shaders::*;
use crate::gpu::{Frame, Image, ImageDesc, vk};
use crate::{Error, Result};

pub type Record = [Vec4; 4];

#[derive(Default)]
pub struct RecordTable {
    pub records: Vec<Record>,
}

/// Stores an integer in the bits of a float, biased so that it is never a denormal.
pub fn encode_uint(number: u32) -> f32 {
    f32::from_bits(number + UINT_BIAS)
}

/// The three rows of a transform, and then `last`.
pub fn transform_record(transform: DAffine3, last: Vec4) -> Record {
    let rows = DMat4::from(transform).transpose().as_mat4();
    [rows.x_axis, rows.y_axis, rows.z_axis, last]
}

pub fn leaf(bounds: Aabb, reference: u32) -> Subtree {
    Subtree { bounds, target: Target::Item(reference) }
}

impl RecordTable {
    /// The index that the next record gets.
    pub fn end(&self) -> u32 {
        self.records.len() as u32
    }

    pub fn push(&mut self, record: Record) -> u32 {
        self.records.push(record);
        self.end() - 1
    }

    /// Fails unless references can reach this many more records.
    pub fn check_room(&self, more: usize) -> Result<()> {
        if self.records.len() + more <= MAX_RECORDS as usize {
            return Ok(());
        }
        Err(Error::Unsupported(format!(
            "the scene is too large for ray tracing, which holds {MAX_RECORDS} records: one per distinct vertex and \
             two per distinct triangle"
        )))
    }

    /// Builds a BVH over leaves that hold references, and appends its nodes. Returns its bounds, and the reference of
    /// its root.
    pub fn add_bvh(&mut self, leaves: Vec<Subtree>) -> Result<Option<(Aabb, u32)>> {
        self.check_room(leaves.len())?;
        let Some(Bvh { root, nodes }) = Bvh::new(leaves, MAX_BVH_DEPTH) else { return Ok(None) };
        let first = self.end();
        let reference = |subtree: Subtree| match subtree.target {
            Target::Node(node) => (first + node) | REF_NODE,
            Target::Item(reference) => reference,
        };
        let texels = |subtree: Subtree| {
            // The margin covers the rounding to single precision, and that of the intersection tests inside the box.
            let Aabb { min, max } = subtree.bounds;
            let margin = 1e-6 * ((max - min).max_element() + min.abs().max(max.abs()));
            [(min - margin).as_vec3().extend(encode_uint(reference(subtree))), (max + margin).as_vec3().extend(0.0)]
        };
        self.records.extend(nodes.into_iter().map(|children| bytemuck::cast::<_, Record>(children.map(texels))));
        Ok(Some((root.bounds, reference(root))))
    }

    pub fn upload(mut self, frame: &mut Frame) -> Result<Image> {
        self.check_room(0)?;
        let rows = self.end().div_ceil(RECORDS_PER_ROW).max(1);
        self.records.resize((rows * RECORDS_PER_ROW) as usize, Record::default());
        let size = UVec2::new(4 * RECORDS_PER_ROW, rows);
        let desc = ImageDesc::new(vk::Format::R32G32B32A32_SFLOAT, size, vk::ImageUsageFlags::SAMPLED);
        frame.upload_image("ray-traced scene", desc, bytemuck::cast_slice(&self.records))
    }
}
