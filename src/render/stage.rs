//! A posed scene whose meshes and materials are on the device: a flat list of things to draw.

use std::sync::{Arc, OnceLock};

use glam::{DMat4, DVec4};
use rustc_hash::FxHashMap;

use super::culling::{Counts, DeviceLists, HostLists};
use super::object::{Object, Phase};
use crate::geometry::bounds::Aabb;
use crate::gpu::Image;
use crate::gpu::shaders::{FEATURE_MIRROR, FEATURE_WATER};
use crate::scene::emitter::Emitter;
use crate::scene::operations::BlendMode;
use crate::scene::pose::PlacedLight;

pub struct Stage {
    pub objects: Vec<Object>,
    pub batches: Vec<Batch>,
    /// The indices of the objects that are skinned or morphed.
    pub deformed: Vec<usize>,
    /// Those of the objects that are not of the opaque phase.
    late: Vec<usize>,
    pub reflectors: Vec<Reflector>,
    /// Every feature that any object has.
    pub features: u32,
    /// Whether any object needs a stencil.
    pub has_stencil: bool,
    /// Whether anything does more to what lies behind it than to cover it.
    pub blends_freely: bool,
    pub has_live_textures: bool,
    pub lights: Vec<PlacedLight>,
    /// The pictures that spot lights project, a layer each.
    pub slides: Option<Image>,
    /// Around everything, the ground too.
    pub bounds: Aabb,
    /// Around what casts shadows.
    pub caster_bounds: Aabb,
    pub counts: Counts,
    /// What culling builds when it first needs it.
    pub host_lists: OnceLock<HostLists>,
    pub device_lists: OnceLock<DeviceLists>,
}

/// Objects that differ only in their transform, so that one instanced draw serves them all.
pub struct Batch {
    /// In the scene's order.
    pub members: Vec<usize>,
    pub bounds: Aabb,
}

/// The mirrors, or the waters, that lie in one plane.
pub struct Reflector {
    /// With a unit normal on their front.
    pub plane: DVec4,
    pub is_water: bool,
    pub members: Vec<usize>,
}

impl Stage {
    pub fn new(
        mut objects: Vec<Object>,
        lights: Vec<PlacedLight>,
        emitters: &[Emitter],
        slides: Option<Image>,
        instancing: bool,
    ) -> Self {
        let (mut batches, mut known) = (Vec::new(), FxHashMap::default());
        for (index, object) in objects.iter_mut().enumerate() {
            let alone = (!instancing || object.deformed.is_some()).then_some(index);
            let key = (
                Arc::as_ptr(&object.geometry),
                Arc::as_ptr(&object.material),
                object.mirrored,
                object.not_shadow_caster,
                alone,
            );
            object.index = index;
            object.batch = *known.entry(key).or_insert_with(|| {
                batches.push(Batch { members: Vec::new(), bounds: Aabb::EMPTY });
                batches.len() - 1
            });
            let batch = &mut batches[object.batch];
            batch.members.push(index);
            batch.bounds = batch.bounds.union(object.bounds);
        }
        let features = objects.iter().fold(0, |all, object| all | object.variant.features);
        Self {
            late: (0..objects.len()).filter(|&index| objects[index].phase != Phase::Opaque).collect(),
            reflectors: reflectors(&objects),
            has_stencil: objects.iter().any(|object| object.operations().stencil.is_some()),
            blends_freely: !emitters.is_empty()
                || features & FEATURE_WATER != 0
                || objects.iter().any(|object| {
                    object.operations().blend != BlendMode::Alpha || object.operations().color_write != [true; 4]
                }),
            has_live_textures: objects
                .iter()
                .any(|object| object.material.live_cube.is_some() || object.material.live_maps != 0),
            features,
            deformed: (0..objects.len()).filter(|&index| objects[index].deformed.is_some()).collect(),
            bounds: batches.iter().map(|batch| batch.bounds).chain(emitters.iter().map(Emitter::bounds)).collect(),
            caster_bounds: objects.iter().filter(|object| object.casts_shadows()).map(|object| object.bounds).collect(),
            counts: Counts::of(&objects),
            host_lists: OnceLock::new(),
            device_lists: OnceLock::new(),
            objects,
            batches,
            lights,
            slides,
        }
    }

    /// The first object of each batch, which stands for the rest in all but its place.
    pub fn leaders(&self) -> impl Iterator<Item = &Object> {
        self.batches.iter().map(|batch| &self.objects[batch.members[0]])
    }

    /// The objects of a phase after the opaque one, in the scene's order.
    pub fn in_phase(&self, phase: Phase) -> impl Iterator<Item = &Object> {
        self.late.iter().map(|&index| &self.objects[index]).filter(move |object| object.phase == phase)
    }

    /// The objects of the batches whose leader is wanted.
    pub fn objects_like(&self, is_wanted: impl Fn(&Object) -> bool) -> impl Iterator<Item = &Object> {
        let members = self
            .leaders()
            .filter(move |leader| is_wanted(leader))
            .flat_map(|leader| &self.batches[leader.batch].members);
        members.map(|&index| &self.objects[index])
    }
}

fn reflectors(objects: &[Object]) -> Vec<Reflector> {
    let mut reflectors = Vec::<Reflector>::new();
    for object in objects.iter().filter(|object| object.variant.has(FEATURE_MIRROR | FEATURE_WATER)) {
        let Some(own) = object.source.geometry.plane() else { continue };
        // Planes transform by the inverse transpose.
        let plane = DMat4::from(object.world_from_object.inverse()).transpose() * own.as_dvec4();
        let plane = plane / plane.truncate().length();
        let is_water = object.phase == Phase::Water;
        let is_level_with = |other: &&mut Reflector| {
            other.is_water == is_water
                && other.plane.truncate().abs_diff_eq(plane.truncate(), 1e-6)
                && other.plane.dot(object.bounds.centre().extend(1.0)).abs() <= 1e-5 * object.bounds.radius()
        };
        match reflectors.iter_mut().find(is_level_with) {
            Some(known) => known.members.push(object.index),
            None => {
                reflectors.extend(plane.is_finite().then(|| Reflector { plane, is_water, members: vec![object.index] }))
            }
        }
    }
    reflectors
}
