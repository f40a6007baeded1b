//! A posed scene whose meshes and materials are on the device: a flat list of things to draw.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::culling::{Counts, DeviceLists, HostLists};
pub use super::object::{Object, Variant};
use crate::geometry::bounds::Aabb;
use crate::gpu::Image;
use crate::scene::pose::PlacedLight;

pub struct Stage {
    pub objects: Vec<Object>,
    pub batches: Vec<Batch>,
    /// The indices of the objects that are skinned or morphed.
    pub deformed: Vec<usize>,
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

impl Stage {
    pub fn new(mut objects: Vec<Object>, lights: Vec<PlacedLight>, slides: Option<Image>, instancing: bool) -> Self {
        let (mut batches, mut known) = (Vec::new(), FxHashMap::default());
        for (index, object) in objects.iter_mut().enumerate() {
            let alone = (!instancing || object.deformed.is_some()).then_some(index);
            let key = (
                Arc::as_ptr(&object.geometry),
                Arc::as_ptr(&object.material),
                object.mirrored,
                object.only_receives,
                alone,
            );
            object.batch = *known.entry(key).or_insert_with(|| {
                batches.push(Batch { members: Vec::new(), bounds: Aabb::EMPTY });
                batches.len() - 1
            });
            let batch = &mut batches[object.batch];
            batch.members.push(index);
            batch.bounds = batch.bounds.union(object.bounds);
        }
        Self {
            deformed: (0..objects.len()).filter(|&index| objects[index].deformed.is_some()).collect(),
            bounds: batches.iter().map(|batch| batch.bounds).collect(),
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

    /// The objects of the batches whose leader is wanted.
    pub fn objects_like(&self, is_wanted: impl Fn(&Object) -> bool) -> impl Iterator<Item = &Object> {
        let members = self
            .leaders()
            .filter(move |leader| is_wanted(leader))
            .flat_map(|leader| &self.batches[leader.batch].members);
        members.map(|&index| &self.objects[index])
    }
}
