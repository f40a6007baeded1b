//! The top level, which is made anew whenever anything moves: a BVH in the table of records for the compute traversal,
//! or a TLAS for ray queries.

use glam::{DAffine3, DMat4, DVec3, UVec4, Vec3};

use super::blocks::Block;
use super::layout::{Layout, Placement, Shape};
use super::records::{Record, transform_record, tree_records};
use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::geometry::bvh::{Bounds, Bvh};
use crate::gpu::shaders::*;
use crate::gpu::{AccelerationStructure, BuildUsage, Gpu, Primitives, TlasInstance, vk};

/// The records of the top-level BVH, whose root will be record `first`. Its leaves are instances, and copies of the
/// roots of the flattened meshes' subtrees.
pub fn top_level_records(layout: &Layout, blocks: &[Block], first: u32) -> Vec<Record> {
    let mut leaves = Vec::new();
    for placement in &layout.placements {
        match placement.shape {
            Shape::Flattened(block) => leaves.extend(&blocks[block].subtrees),
            Shape::Sphere => {
                leaves.push(instance(placement, Aabb::around([DVec3::NEG_ONE, DVec3::ONE]), layout.sphere))
            }
            Shape::Instanced(block) => {
                let Bounds { min, max } = blocks[block].subtrees[0].0;
                leaves.push(instance(
                    placement,
                    Aabb::around([min, max].map(|corner| corner.as_dvec3())),
                    blocks[block].root(),
                ));
            }
        }
    }
    let bvh = Bvh::new(leaves.iter().map(|leaf| leaf.0), MAX_BVH_DEPTH);
    let boxes = bvh.refit(|leaf| leaves[leaf as usize].0);
    tree_records(&bvh, &boxes, first, |leaf| leaves[leaf as usize].1).collect()
}

fn instance(placement: &Placement, shape_bounds: Aabb, root: u32) -> (Bounds, Record) {
    let Aabb { min, max } = shape_bounds.transformed(&placement.world_from_shape);
    let links = UVec4::new(placement.record, 0, 0, REF_INSTANCE | placement.object.reference_flags() | root);
    (Bounds::around([min.as_vec3(), max.as_vec3()]), transform_record(placement.world_from_shape.inverse(), links))
}

/// The acceleration structures that ray queries need besides the meshes' own.
#[derive(Default)]
pub struct QueryTopLevel {
    sphere: Option<AccelerationStructure>,
    /// The last TLAS, and the shapes of its instances.
    last: Option<(AccelerationStructure, Vec<u32>)>,
}

impl QueryTopLevel {
    /// Refits the last TLAS if its instances have the same shapes, and otherwise builds one.
    pub fn update(&mut self, gpu: &mut Gpu, layout: &Layout, blocks: &[Block]) -> Result<AccelerationStructure> {
        if self.sphere.is_none() && layout.placements.iter().any(|placement| placement.shape == Shape::Sphere) {
            // The margin covers the rounding of the ray's transform.
            let around_sphere = Primitives::Boxes(vec![[Vec3::splat(-1.001), Vec3::splat(1.001)]]);
            self.sphere = gpu.build_compacted_blases("sphere BLAS", &[around_sphere])?.pop();
        }
        let instances =
            Vec::from_iter(layout.placements.iter().map(|placement| self.instance(placement, layout, blocks)));
        let shapes = Vec::from_iter(instances.iter().map(|instance| instance.record_offset));
        let inputs = [Primitives::Instances(instances)];
        let mut frame = gpu.frame()?;
        let tlas = match self.last.take() {
            Some((tlas, last_shapes)) if last_shapes == shapes => {
                frame.refit_acceleration_structures("TLAS", std::slice::from_ref(&tlas), &inputs).map(|()| tlas)?
            }
            _ => frame.build_acceleration_structures("TLAS", &inputs, BuildUsage::Refitted)?.remove(0),
        };
        frame.submit()?;
        Ok(self.last.insert((tlas, shapes)).0.clone())
    }

    fn instance(&self, placement: &Placement, layout: &Layout, blocks: &[Block]) -> TlasInstance {
        use vk::GeometryInstanceFlagsKHR as Flags;
        let (blas, record_offset) = match placement.shape {
            Shape::Sphere => (self.sphere.as_ref().expect("the sphere's BLAS has been built"), layout.sphere),
            Shape::Instanced(block) | Shape::Flattened(block) => (blocks[block].blas(), blocks[block].root()),
        };
        let is_flattened = matches!(placement.shape, Shape::Flattened(_));
        let has = |flag| placement.object.reference_flags() & flag != 0;
        let opacity = if has(REF_OPAQUE) { Flags::FORCE_OPAQUE } else { Flags::FORCE_NO_OPAQUE };
        TlasInstance {
            blas: blas.clone(),
            world_from_object: DMat4::from(if is_flattened { DAffine3::IDENTITY } else { placement.world_from_shape })
                .as_mat4(),
            custom_index: placement.record,
            record_offset,
            mask: if has(REF_SHADOWLESS) { INSTANCE_MASK_SHADOWLESS } else { INSTANCE_MASK_CASTER } as u8,
            flags: if has(REF_ONE_SIDED) { opacity } else { opacity | Flags::TRIANGLE_FACING_CULL_DISABLE },
        }
    }
}
