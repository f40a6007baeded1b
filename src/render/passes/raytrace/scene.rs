//! A stage as rays see it. Most triangles go into one tree in world space, which is the fastest to walk. A large mesh
//! that is used several times keeps a tree of its own, which its instances share.

use std::ops::Range;
use std::sync::{Arc, LazyLock, Weak};

use glam::{DAffine3, DVec3, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::atlas::Atlas;
use super::emitters::{self, Emitter};
use super::mesh;
use super::table::{Record, Table, leaf, transform_record, whole};
use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::geometry::bvh::Branch;
use crate::gpu::shaders::*;
use crate::gpu::{Buffer, Gpu, Image};
use crate::render::frame::Job;
use crate::render::resident::flags;
use crate::render::resident::material::{factors, map_index};
use crate::render::stage::{Object, Stage, Variant};
use crate::scene::material::{Slot, Texture};
use crate::scene::mesh::{Exact, Geometry, Topology};
use crate::scene::shapes::Shape;

/// A mesh whose uses add up to no more triangles than this is simply repeated.
const MOST_REPEATED_TRIANGLES: usize = 1 << 14;
const SEE_THROUGH: u32 = FEATURE_ALPHA_MASK | FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION;

pub struct TracedScene {
    stage: Weak<Stage>,
    /// The point of the scene that the records take as their origin.
    pub(super) origin: DVec3,
    pub(super) records: Image,
    pub(super) materials: Buffer,
    pub(super) atlas: Arc<Atlas>,
    pub(super) root: u32,
    pub(super) emitters: Range<u32>,
    /// All that any object has, for the shaders to be specialized to.
    pub(super) variant: Variant,
    /// Likewise, of `TRACE_*`.
    pub(super) flags: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Pictures,
    /// Only casters, and spheres as the triangles that were rasterised: those lie inside the true shape.
    Shadows,
}

/// An object, with what rays need of its material.
struct Member<'a> {
    object: &'a Object,
    variant: Variant,
    material: u32,
}

impl TracedScene {
    /// Keeps the last scene if it still serves, and otherwise puts a new one in its place.
    pub(super) fn refresh(
        last: &mut Option<Arc<Self>>,
        gpu: &mut Gpu,
        job: &Job,
        purpose: Purpose,
    ) -> Result<Arc<Self>> {
        let origin = origin(job);
        let scene = match last.take() {
            Some(last) if last.stage.as_ptr() == Arc::as_ptr(&job.stage) && last.origin == origin => last,
            stale => Arc::new(Self::new(gpu, job, purpose, origin, stale.map(|stale| stale.atlas.clone()))?),
        };
        Ok(last.insert(scene).clone())
    }

    fn new(gpu: &mut Gpu, job: &Job, purpose: Purpose, origin: DVec3, atlas: Option<Arc<Atlas>>) -> Result<Self> {
        let (members, materials) = members(&job.stage, purpose);
        let textures: Vec<_> = materials.iter().flat_map(|&member| members[member].textures()).collect();
        let atlas = Atlas::of(gpu, &textures, atlas)?;
        log::info!("building the tree for ray tracing");
        let mut builder = Builder::new(&members, purpose, origin);
        if !textures.is_empty() {
            builder.table.records.resize(materials.len() * MAP_COUNT as usize, Record::default());
        }
        for member in materials.iter().map(|&member| &members[member]) {
            for (slot, texture) in member.textures() {
                let record = atlas.record(slot, texture, job.settings.textures.filter);
                builder.table.records[(member.material * MAP_COUNT + map_index(slot)) as usize] = record;
            }
        }
        members.iter().try_for_each(|member| builder.add(member))?;
        let Builder { mut table, leaves, emitters, flags: shapes, .. } = builder;
        let root = table.add_tree(leaves)?.map_or(0, |(_, root)| root);
        let emitters = emitters::add(&mut table, emitters);
        let union = |bits: fn(Variant) -> u32| members.iter().fold(0, |all, member| all | bits(member.variant));
        let factors: Vec<_> =
            materials.iter().map(|&member| factors(&members[member].object.source.material)).collect();

        let mut frame = gpu.frame()?;
        let (records, materials) = (table.upload(&mut frame)?, frame.upload_array("ray-traced materials", &factors)?);
        frame.submit()?;
        Ok(Self {
            stage: Arc::downgrade(&job.stage),
            origin,
            records,
            materials,
            atlas,
            root,
            variant: Variant { features: union(|own| own.features), maps: union(|own| own.maps), maps_on_second_uv: 0 },
            flags: shapes | flags([(!emitters.is_empty(), TRACE_EMITTERS)]),
            emitters,
        })
    }
}

/// Near what the camera sees, so that single precision suffices there, but on a grid so coarse that a moving camera
/// seldom changes it.
fn origin(job: &Job) -> DVec3 {
    let bounds = job.stage.bounds;
    if bounds.is_empty() {
        return job.camera.eye.into();
    }
    let cell = 16.0 * bounds.radius().min(job.camera.to_target().length()).max(1e-30).log2().ceil().exp2();
    (DVec3::from(job.camera.eye).clamp(bounds.min, bounds.max) / cell).round() * cell
}

/// Also returns the index of the first member with each material.
fn members(stage: &Stage, purpose: Purpose) -> (Vec<Member<'_>>, Vec<usize>) {
    let (mut members, mut materials, mut known) = (Vec::new(), Vec::new(), FxHashMap::default());
    let has_area = |object: &&Object| object.geometry.topology == Topology::Triangles;
    if purpose == Purpose::Pictures && !stage.objects.iter().all(|object| has_area(&object)) {
        log::warn!("lines and points have no area for a ray to hit, so they are left out");
    }
    for object in stage.objects.iter().filter(has_area) {
        let variant = match purpose {
            Purpose::Pictures => object.variant,
            Purpose::Shadows if !object.casts_shadows() => continue,
            Purpose::Shadows if !object.variant.has(SEE_THROUGH) => object.variant.keeping(0, 0),
            Purpose::Shadows if !object.variant.has(FEATURE_TRANSMISSION) => {
                object.variant.keeping(SEE_THROUGH | FEATURE_COLORS, 1 << MAP_BASE_COLOR)
            }
            Purpose::Shadows => object.variant.keeping(
                SEE_THROUGH | FEATURE_COLORS | FEATURE_VOLUME,
                1 << MAP_BASE_COLOR | 1 << MAP_METALLIC_ROUGHNESS | 1 << MAP_TRANSMISSION,
            ),
        };
        // What another camera sees is drawn by rasterisation alone.
        let variant = variant.keeping(!0, !object.material.live_maps);
        let material = *known.entry((Arc::as_ptr(&object.source.material), variant.maps)).or_insert_with(|| {
            materials.push(members.len());
            materials.len() as u32 - 1
        });
        members.push(Member { object, variant, material });
    }
    (members, materials)
}

impl<'a> Member<'a> {
    fn textures(&self) -> impl Iterator<Item = (Slot, &'a Texture)> {
        let all = self.object.source.material.textures.iter().map(|(&slot, texture)| (slot, texture));
        all.filter(|&(slot, _)| self.variant.maps & 1 << map_index(slot) != 0)
    }

    /// Two triangles are the exact plane, however finely it was cut for rasterisation.
    fn geometry(&self) -> &'a Geometry {
        static PLANE: LazyLock<Geometry> = LazyLock::new(|| Shape::Plane.geometry(1));
        let geometry = &*self.object.source.geometry;
        if geometry.exact == Some(Exact::Plane) { &PLANE } else { geometry }
    }

    fn reference_flags(&self) -> u32 {
        flags([
            (!self.variant.has(SEE_THROUGH), REFERS_TO_OPAQUE),
            (!self.object.source.material.double_sided, REFERS_TO_ONE_SIDED),
        ])
    }

    fn record(&self, world_from_shape: DAffine3) -> Record {
        let [features, maps, material] = [self.variant.features, self.variant.maps, self.material].map(whole);
        transform_record(world_from_shape, Vec4::new(features, maps, material, 0.0))
    }
}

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

struct Builder {
    purpose: Purpose,
    origin: DVec3,
    table: Table,
    /// Of the top tree.
    leaves: Vec<Branch>,
    emitters: Vec<Emitter>,
    flags: u32,
    uses: FxHashMap<*const Geometry, usize>,
    /// `None` for a mesh without area.
    shared: FxHashMap<*const Geometry, Option<SharedShape>>,
}

impl Builder {
    fn new(members: &[Member], purpose: Purpose, origin: DVec3) -> Self {
        let (table, leaves, emitters, mut uses, shared) = <(_, _, _, FxHashMap<_, _>, _)>::default();
        members.iter().for_each(|member| *uses.entry(std::ptr::from_ref(member.geometry())).or_insert(0) += 1);
        Self { purpose, origin, table, leaves, emitters, flags: 0, uses, shared }
    }

    fn add(&mut self, member: &Member) -> Result<()> {
        let (object, geometry) = (member.object, member.geometry());
        let world_from_object = DAffine3::from_translation(-self.origin) * object.world_from_object;
        let uses = self.uses[&std::ptr::from_ref(geometry)];
        // A ray cannot be taken into the space of something that is scaled flat.
        let can_share = object.deformed.is_none() && world_from_object.inverse().matrix3.as_mat3().is_finite();
        if can_share && geometry.exact == Some(Exact::Sphere) && self.purpose == Purpose::Pictures {
            let (bounds, root) = (Aabb::around([DVec3::NEG_ONE, DVec3::ONE]), REFERS_TO_SPHERE);
            self.flags |= TRACE_SPHERES;
            self.add_instance(
                member,
                world_from_object,
                SharedShape { centre: DVec3::ZERO, bounds, root, parts: root..root + 1 },
            )
        } else if can_share
            && uses > 1
            && uses * geometry.primitive_count() > MOST_REPEATED_TRIANGLES
            && geometry.primitive_count() > 2
        {
            self.shared_shape(geometry)?.map_or(Ok(()), |shape| self.add_instance(member, world_from_object, shape))
        } else {
            let (record, pose) = (self.table.push(member.record(DAffine3::IDENTITY)), object.deformed.as_ref());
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
        let object = self.table.push(member.record(world_from_shape));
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

fn triangle_leaves(table: &Table, references: Range<u32>) -> impl Iterator<Item = Branch> {
    references.map(|reference| leaf(mesh::bounds(&table.records[(reference % MOST_RECORDS) as usize]), reference))
}
