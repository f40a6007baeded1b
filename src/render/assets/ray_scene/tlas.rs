//! Builds the top-level BVH (TLAS) and the bottom-level BVHs (BLASes) beneath it.
//!
//! A large mesh that is used several times gets a BLAS, which its instances share. All other triangles are transformed
//! to world space and become leaves of the TLAS itself, which is the fastest to traverse.

use std::ops::Range;

use glam::{DAffine3, DVec3, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::emitters::AreaLight;
use super::instance::{RayInstance, RayUsage};
use super::records::{RecordTable, encode_uint, leaf, transform_record};
use super::triangles;
use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::geometry::bvh::Subtree;
use crate::gpu::shaders::*;
use crate::prepare::{MeshKey, VertexTransform};
use crate::scene::mesh::{AnalyticShape, Geometry};

/// A mesh whose instances add up to no more triangles than this gets no BLAS.
const MAX_FLATTENED_TRIANGLES: usize = 1 << 14;

pub struct Tlas {
    /// The reference of the root, or 0 for an empty scene.
    pub root: u32,
    pub emitters: Vec<AreaLight>,
    /// `TRACE_INSTANCES` and `TRACE_SPHERES`, if the scene has any.
    pub trace_flags: u32,
}

#[derive(Clone)]
struct Blas {
    /// The point of the mesh that the BLAS is relative to, since the mesh's own coordinates may be large.
    centre: DVec3,
    bounds: Aabb,
    root: u32,
    /// The references to its triangles, or to the sphere.
    shapes: Range<u32>,
}

const UNIT_SPHERE: Blas = Blas {
    centre: DVec3::ZERO,
    bounds: Aabb { min: DVec3::NEG_ONE, max: DVec3::ONE },
    root: REF_SPHERE,
    shapes: REF_SPHERE..REF_SPHERE + 1,
};

pub struct TlasBuilder<'t> {
    table: &'t mut RecordTable,
    usage: RayUsage,
    origin: DVec3,
    tlas: Tlas,
    leaves: Vec<Subtree>,
    instance_counts: FxHashMap<*const Geometry, usize>,
    /// A mesh whose triangles are all degenerate has `None`.
    blases: FxHashMap<*const Geometry, Option<Blas>>,
}

impl<'t> TlasBuilder<'t> {
    /// Appends the instances' records and the BVHs over them. Positions are stored relative to `origin`.
    pub fn build(
        table: &'t mut RecordTable,
        instances: &[RayInstance],
        usage: RayUsage,
        origin: DVec3,
    ) -> Result<Tlas> {
        let mut instance_counts = FxHashMap::default();
        for instance in instances {
            *instance_counts.entry(std::ptr::from_ref(instance.geometry())).or_insert(0) += 1;
        }
        let tlas = Tlas { root: 0, emitters: Vec::new(), trace_flags: 0 };
        let mut builder =
            Self { table, usage, origin, tlas, leaves: Vec::new(), instance_counts, blases: FxHashMap::default() };
        instances.iter().try_for_each(|instance| builder.add(instance))?;
        let root = builder.table.add_bvh(builder.leaves)?.map_or(0, |(_, root)| root);
        Ok(Tlas { root, ..builder.tlas })
    }

    fn add(&mut self, instance: &RayInstance) -> Result<()> {
        let geometry = instance.geometry();
        let deformation = instance.object.instance.deformation.as_deref();
        let world_from_object = DAffine3::from_translation(-self.origin) * instance.object.instance.world_from_object;
        // A ray cannot be transformed into the space of an object that is scaled flat.
        let can_instance = deformation.is_none() && world_from_object.inverse().matrix3.as_mat3().is_finite();
        // Testing a quad is cheaper than entering a BLAS.
        let uses = self.instance_counts[&std::ptr::from_ref(geometry)];
        let triangle_count = geometry.primitive_count();
        let is_worth_a_blas = uses > 1 && triangle_count > 2 && uses * triangle_count > MAX_FLATTENED_TRIANGLES;
        if can_instance && geometry.analytic_shape == Some(AnalyticShape::Sphere) && self.usage == RayUsage::Camera {
            self.tlas.trace_flags |= TRACE_SPHERES;
            self.add_blas_instance(instance, world_from_object, UNIT_SPHERE)
        } else if can_instance && is_worth_a_blas {
            self.blas(geometry)?.map_or(Ok(()), |blas| self.add_blas_instance(instance, world_from_object, blas))
        } else {
            let object = self.table.push(instance.record(world_from_object, 0));
            let mesh = VertexTransform { geometry, deformation, world_from_object };
            let shapes =
                with_flags(triangles::add(self.table, &mesh, object)?, REF_TRIANGLE | instance.reference_flags());
            self.leaves.extend(triangle_leaves(self.table, shapes.clone()));
            self.add_emitter(instance, object, shapes, 1.0);
            Ok(())
        }
    }

    /// The BLAS of a mesh, which is built on first use.
    fn blas(&mut self, geometry: &Geometry) -> Result<Option<Blas>> {
        if let Some(known) = self.blases.get(&std::ptr::from_ref(geometry)) {
            return Ok(known.clone());
        }
        let centre = geometry.extents().rest.centre();
        let mesh =
            VertexTransform { geometry, deformation: None, world_from_object: DAffine3::from_translation(-centre) };
        let shapes = with_flags(triangles::add(self.table, &mesh, 0)?, REF_TRIANGLE);
        let bvh = self.table.add_bvh(triangle_leaves(self.table, shapes.clone()).collect())?;
        let blas = bvh.map(|(bounds, root)| Blas { centre, bounds, root, shapes });
        self.blases.insert(geometry, blas.clone());
        Ok(blas)
    }

    fn add_blas_instance(&mut self, instance: &RayInstance, world_from_object: DAffine3, blas: Blas) -> Result<()> {
        self.table.check_room(2)?;
        let world_from_blas = world_from_object * DAffine3::from_translation(blas.centre);
        let object = self.table.push(instance.record(world_from_blas, OBJECT_IS_INSTANCE));
        let links = Vec4::new(encode_uint(blas.root), encode_uint(object), 0.0, 0.0);
        let record = self.table.push(transform_record(world_from_blas.inverse(), links));
        let reference = record | REF_INSTANCE | instance.reference_flags();
        self.leaves.push(leaf(blas.bounds.transformed(&world_from_blas), reference));
        self.tlas.trace_flags |= TRACE_INSTANCES;
        let area_scale = world_from_blas.matrix3.determinant().abs().powf(2.0 / 3.0);
        self.add_emitter(instance, object, with_flags(blas.shapes, instance.reference_flags()), area_scale);
        Ok(())
    }

    /// `area_scale` is roughly how much larger the shapes' areas are in world space.
    fn add_emitter(&mut self, instance: &RayInstance, object: u32, shapes: Range<u32>, area_scale: f64) {
        let radiance = f64::from(instance.object.material().emissive.max(Vec3::ZERO).element_sum());
        if radiance > 0.0 && self.usage == RayUsage::Camera && !instance.key.has(MeshKey::UNLIT) {
            self.tlas.emitters.push(AreaLight { object, shapes, power: radiance * area_scale });
        }
    }
}

fn with_flags(references: Range<u32>, flags: u32) -> Range<u32> {
    references.start + flags..references.end + flags
}

fn triangle_leaves(table: &RecordTable, references: Range<u32>) -> impl Iterator<Item = Subtree> {
    references.map(|reference| leaf(triangles::bounds(&table.records[(reference % MAX_RECORDS) as usize]), reference))
}
