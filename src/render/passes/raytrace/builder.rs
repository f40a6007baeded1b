//! Lays out objects as records. Most triangles go into one tree in world space, which is the fastest to walk. A large
//! mesh that is used several times keeps a tree of its own, which its instances share.

use std::ops::Range;

use glam::{DAffine3, DVec3, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::emitters::Emitter;
use super::member::Member;
use super::mesh;
use super::scene::Purpose;
use super::table::{Table, leaf, transform_record, whole};
use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::geometry::bvh::Subtree;
use crate::gpu::shaders::*;
use crate::scene::mesh::{AnalyticShape, Geometry};

/// A mesh whose uses add up to no more triangles than this is simply repeated.
const MOST_REPEATED_TRIANGLES: usize = 1 << 14;

/// What several instances can refer to.
#[derive(Clone)]
struct SharedShape {
    /// Where its own origin lies in the mesh, whose coordinates may be large.
    centre: DVec3,
    bounds: Aabb,
    root: u32,
    /// References to its parts.
    parts: Range<u32>,
}

const SPHERE: SharedShape = SharedShape {
    centre: DVec3::ZERO,
    bounds: Aabb { min: DVec3::NEG_ONE, max: DVec3::ONE },
    root: REFERS_TO_SPHERE,
    parts: REFERS_TO_SPHERE..REFERS_TO_SPHERE + 1,
};

pub struct Builder {
    purpose: Purpose,
    origin: DVec3,
    pub table: Table,
    /// Of the top tree.
    pub leaves: Vec<Subtree>,
    pub emitters: Vec<Emitter>,
    pub flags: u32,
    uses: FxHashMap<*const Geometry, usize>,
    /// `None` for a mesh without area.
    shared: FxHashMap<*const Geometry, Option<SharedShape>>,
}

impl Builder {
    pub fn new(members: &[Member], purpose: Purpose, origin: DVec3) -> Self {
        let mut uses = FxHashMap::default();
        members.iter().for_each(|member| *uses.entry(std::ptr::from_ref(member.geometry())).or_insert(0) += 1);
        Self {
            purpose,
            origin,
            table: Table::default(),
            leaves: Vec::new(),
            emitters: Vec::new(),
            flags: 0,
            uses,
            shared: FxHashMap::default(),
        }
    }

    pub fn add(&mut self, member: &Member) -> Result<()> {
        let (object, geometry) = (member.object, member.geometry());
        let world_from_object = DAffine3::from_translation(-self.origin) * object.world_from_object;
        let uses = self.uses[&std::ptr::from_ref(geometry)];
        // A ray cannot be taken into the space of something that is scaled flat.
        let can_share = object.deformed.is_none() && world_from_object.inverse().matrix3.as_mat3().is_finite();
        // A quad is cheaper to test than an instance is to enter.
        let triangles = geometry.primitive_count();
        let is_worth_sharing = uses > 1 && triangles > 2 && uses * triangles > MOST_REPEATED_TRIANGLES;
        if can_share && geometry.analytic_shape == Some(AnalyticShape::Sphere) && self.purpose == Purpose::Pictures {
            self.flags |= TRACE_SPHERES;
            self.add_instance(member, world_from_object, SPHERE)
        } else if can_share && is_worth_sharing {
            self.shared_shape(geometry)?.map_or(Ok(()), |shape| self.add_instance(member, world_from_object, shape))
        } else {
            let record = self.table.push(member.record(world_from_object, 0));
            let pose = object.deformed.as_ref();
            let triangles = mesh::add(&mut self.table, geometry, pose.map(|pose| &pose.0), world_from_object, record)?;
            let parts = with_flags(triangles, REFERS_TO_TRIANGLE | member.reference_flags());
            self.leaves.extend(triangle_leaves(&self.table, parts.clone()));
            self.add_glow(member, record, parts, 1.0);
            Ok(())
        }
    }

    fn shared_shape(&mut self, geometry: &Geometry) -> Result<Option<SharedShape>> {
        if let Some(known) = self.shared.get(&std::ptr::from_ref(geometry)) {
            return Ok(known.clone());
        }
        let centre = geometry.extents().rest.centre();
        let triangles = mesh::add(&mut self.table, geometry, None, DAffine3::from_translation(-centre), 0)?;
        let parts = with_flags(triangles, REFERS_TO_TRIANGLE);
        let tree = self.table.add_tree(triangle_leaves(&self.table, parts.clone()).collect())?;
        let shape = tree.map(|(bounds, root)| SharedShape { centre, bounds, root, parts });
        self.shared.insert(geometry, shape.clone());
        Ok(shape)
    }

    fn add_instance(&mut self, member: &Member, world_from_object: DAffine3, shape: SharedShape) -> Result<()> {
        self.table.check_room(2)?;
        let world_from_shape = world_from_object * DAffine3::from_translation(shape.centre);
        let object = self.table.push(member.record(world_from_shape, OBJECT_IS_INSTANCE));
        let links = Vec4::new(whole(shape.root), whole(object), 0.0, 0.0);
        let instance = self.table.push(transform_record(world_from_shape.inverse(), links));
        let reference = instance | REFERS_TO_INSTANCE | member.reference_flags();
        self.leaves.push(leaf(shape.bounds.transformed(&world_from_shape), reference));
        self.flags |= TRACE_INSTANCES;
        let stretch = world_from_shape.matrix3.determinant().abs().powf(2.0 / 3.0);
        self.add_glow(member, object, with_flags(shape.parts, member.reference_flags()), stretch);
        Ok(())
    }

    /// `stretch` is about how much larger areas are in the world.
    fn add_glow(&mut self, member: &Member, object: u32, shapes: Range<u32>, stretch: f64) {
        let radiance = f64::from(member.object.source.material.emissive.max(Vec3::ZERO).element_sum());
        if radiance > 0.0 && self.purpose == Purpose::Pictures && !member.variant.has(FEATURE_UNLIT) {
            self.emitters.push(Emitter { object, shapes, power: radiance * stretch });
        }
    }
}

fn with_flags(references: Range<u32>, flags: u32) -> Range<u32> {
    references.start + flags..references.end + flags
}

fn triangle_leaves(table: &Table, references: Range<u32>) -> impl Iterator<Item = Subtree> {
    references.map(|reference| leaf(mesh::bounds(&table.records[(reference % MOST_RECORDS) as usize]), reference))
}
