//! Decides which objects are instances and which are flattened into world space, and where their records lie.
//!
//! The compute traversal is fastest in world space, so it instances only the large meshes that are used several times.
//! Ray queries instance all that they can, because a rigid instance moves for free.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::mesh::RayMesh;
use super::object::{RayObject, RayOptions, RayUsage};
use crate::gpu::shaders::REF_TRIANGLE;
use crate::prepare::VertexTransform;
use crate::scene::mesh::{AnalyticShape, Geometry};
use crate::scene::pose::Deformation;

/// The compute traversal flattens a mesh whose uses add up to no more triangles than this.
const MAX_FLATTENED_TRIANGLES: usize = 1 << 14;
/// The top-level BVH takes this many subtrees from the flattened meshes, and at most the second number from each. It
/// can then separate meshes that overlap (Benthin et al. 2017), and still be rebuilt for every frame.
const MAX_SUBTREES: usize = 1 << 14;
const MAX_SUBTREES_PER_MESH: usize = 256;
/// With more emitters than this, a float CDF could not resolve them. BSDF sampling still finds the rest.
pub const MAX_EMITTER_SHAPES: usize = 1 << 18;

pub struct Layout<'a> {
    /// An object that rays cannot hit has no placement.
    pub placements: Vec<Placement<'a>>,
    pub blocks: Vec<BlockDesc<'a>>,
    /// The record of the unit sphere, which the placements' object records follow. The blocks come after those.
    pub sphere: u32,
    pub end: usize,
}

pub struct Placement<'a> {
    pub object: &'a RayObject<'a>,
    /// The index of its object record.
    pub record: u32,
    pub shape: Shape,
    pub world_from_shape: DAffine3,
}

/// A mesh is given by the index of its block.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Sphere,
    Instanced(usize),
    Flattened(usize),
}

/// A block is the range of records that holds one mesh in one pose.
pub struct BlockDesc<'a> {
    pub geometry: &'a Geometry,
    pub mesh: Arc<RayMesh>,
    pub key: BlockKey,
}

/// Everything that a block depends on, apart from its mesh.
#[derive(Clone, PartialEq)]
pub struct BlockKey {
    pub first: u32,
    /// The last word of its triangles' records.
    pub tag: u32,
    pub is_instanced: bool,
    pub is_emissive: bool,
    pub max_subtrees: usize,
    deformation: Option<Box<Deformation>>,
    shape_from_object: DAffine3,
}

impl BlockDesc<'_> {
    pub fn transform(&self) -> VertexTransform<'_> {
        let deformation = self.key.deformation.as_deref();
        VertexTransform { geometry: self.geometry, deformation, world_from_object: self.key.shape_from_object }
    }
}

impl RayObject<'_> {
    pub fn is_exact_sphere(&self, usage: RayUsage) -> bool {
        usage == RayUsage::Camera
            && self.geometry().analytic_shape == Some(AnalyticShape::Sphere)
            && self.can_be_instanced()
    }

    /// A ray cannot be transformed into the space of an object that is scaled flat, or that single precision takes for
    /// flat.
    fn can_be_instanced(&self) -> bool {
        let instance = &self.source.instance;
        let axes = instance.world_from_object.matrix3;
        let volume = axes.determinant().abs();
        let is_regular = volume > 1e-5 * axes.x_axis.length() * axes.y_axis.length() * axes.z_axis.length();
        instance.deformation.is_none() && is_regular && (volume as f32).is_normal()
    }
}

impl<'a> Layout<'a> {
    /// Numbers the records from `first`. `mesh_of` is not asked for exact spheres.
    pub fn new(
        objects: &'a [RayObject<'a>],
        mesh_of: impl Fn(&Arc<Geometry>) -> Arc<RayMesh>,
        options: RayOptions,
        first: u32,
    ) -> Self {
        let mut uses = FxHashMap::default();
        objects.iter().for_each(|object| *uses.entry(Arc::as_ptr(object.geometry())).or_insert(0) += 1);
        let mut layout =
            Self { placements: Vec::new(), blocks: Vec::new(), sphere: first, end: first as usize + 1 + objects.len() };
        let mut instanced_blocks = FxHashMap::default();
        for object in objects {
            let record = first + 1 + layout.placements.len() as u32;
            let world_from_object =
                DAffine3::from_translation(-options.origin) * object.source.instance.world_from_object;
            if object.is_exact_sphere(options.usage) {
                layout.placements.push(Placement {
                    object,
                    record,
                    shape: Shape::Sphere,
                    world_from_shape: world_from_object,
                });
                continue;
            }
            let geometry = object.geometry();
            let mesh = mesh_of(geometry);
            let (use_count, triangle_count) = (uses[&Arc::as_ptr(geometry)], mesh.triangles.len());
            // Testing a quad is cheaper than entering an instance.
            let is_large = use_count > 1 && triangle_count > 2 && use_count * triangle_count > MAX_FLATTENED_TRIANGLES;
            let (shape, block, world_from_shape) = if triangle_count == 0 {
                continue;
            } else if object.can_be_instanced() && (options.uses_queries || is_large) {
                // The block is relative to the mesh's centre, since the mesh's own coordinates may be large.
                let centre: DVec3 = geometry.extents().rest.centre();
                let block = *instanced_blocks
                    .entry(Arc::as_ptr(geometry))
                    .or_insert_with(|| layout.add_block(object, mesh, DAffine3::from_translation(-centre), None));
                (Shape::Instanced(block), block, world_from_object * DAffine3::from_translation(centre))
            } else {
                let block = layout.add_block(object, mesh, world_from_object, Some(record));
                (Shape::Flattened(block), block, world_from_object)
            };
            layout.blocks[block].key.is_emissive |= object.emitted_radiance() > 0.0;
            layout.placements.push(Placement { object, record, shape, world_from_shape });
        }
        if layout.placements.len() > 1 {
            let max_subtrees = (MAX_SUBTREES / layout.blocks.len().max(1)).clamp(1, MAX_SUBTREES_PER_MESH);
            let flattened = layout.blocks.iter_mut().filter(|block| !block.key.is_instanced);
            flattened.for_each(|block| block.key.max_subtrees = max_subtrees);
        }
        layout
    }

    /// `record` is the object record of a flattened mesh. An instanced one has its instances' records and flags.
    fn add_block(
        &mut self,
        object: &'a RayObject,
        mesh: Arc<RayMesh>,
        shape_from_object: DAffine3,
        record: Option<u32>,
    ) -> usize {
        let key = BlockKey {
            first: self.end as u32,
            tag: REF_TRIANGLE | record.map_or(0, |record| record | object.reference_flags()),
            is_instanced: record.is_none(),
            is_emissive: false,
            max_subtrees: 1,
            deformation: object.source.instance.deformation.clone(),
            shape_from_object,
        };
        self.end += mesh.record_count();
        self.blocks.push(BlockDesc { geometry: object.geometry(), mesh, key });
        self.blocks.len() - 1
    }

    /// The most records that the emitters and the top-level BVH can need.
    pub fn max_tail_records(&self) -> usize {
        let records = |placement: &Placement| {
            let (shapes, leaves) = match placement.shape {
                Shape::Sphere => (1, 1),
                Shape::Instanced(block) | Shape::Flattened(block) => {
                    let BlockDesc { mesh, key, .. } = &self.blocks[block];
                    (mesh.triangles.len(), key.max_subtrees.min(mesh.triangles.len()))
                }
            };
            (if placement.object.emitted_radiance() > 0.0 { shapes } else { 0 }, leaves)
        };
        let (shapes, leaves) =
            self.placements.iter().map(records).fold((0, 0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
        shapes.min(MAX_EMITTER_SHAPES) + 2 * leaves + 1
    }
}
