//! A posed scene as a flat list of objects in batches.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::draw_counts::DrawCounts;
use super::frame_desc::FrameDesc;
use super::ground;
use super::instance_data::InstanceData;
use super::mesh_key::MeshKey;
use super::reflectors::{self, Reflector};
use super::render_object::{Phase, RenderObject};
use super::scene_settings::SceneSettings;
use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::geometry::frustum::Frustum;
use crate::geometry::octree::{Octree, Overlap};
use crate::scene::emitter::Emitter;
use crate::scene::hull::Hull;
use crate::scene::pose::{Instance, PlacedLight, Pose};
use crate::settings::CullingMethod;

/// `R` is what a device attaches to each object.
pub struct RenderScene<R> {
    pub objects: Vec<RenderObject<R>>,
    pub batches: Vec<Batch>,
    /// One for each object, by batch and then in the scene's order.
    pub instances: Vec<InstanceData>,
    /// The indices of the objects that are skinned or morphed.
    pub deformed: Vec<usize>,
    /// The indices of the objects that are not in the opaque phase.
    in_later_phases: Vec<usize>,
    pub reflectors: Vec<Reflector>,
    pub lights: Vec<PlacedLight>,
    /// The union of all objects' keys.
    pub key: MeshKey,
    /// Whether any material uses the stencil buffer.
    pub uses_stencil: bool,
    /// Whether anything adds to or tints what lies behind it, instead of only covering it.
    pub modifies_background: bool,
    /// The bounds of everything, including the ground and particles.
    pub bounds: Aabb,
    pub caster_bounds: Aabb,
    pub counts: DrawCounts,
    /// This is built when culling first needs it.
    octree: OnceLock<ObjectOctree>,
}

/// Objects that differ only in their transform, so that one instanced draw serves them all.
pub struct Batch {
    /// The indices of the objects, in the scene's order.
    pub objects: Vec<usize>,
    pub bounds: Aabb,
}

struct ObjectOctree {
    octree: Octree,
    /// The instance of each of the octree's items.
    bounded: Vec<usize>,
    /// The instances that have no bounding volume.
    unbounded: Vec<usize>,
}

/// Poses the scene at the frame's time, without what is wholly transparent, and with the ground if it is enabled.
pub fn pose_scene<'a>(desc: &FrameDesc<'a>) -> Pose<'a> {
    let mut pose = Pose::new(&desc.scene.graph, desc.time, Some(&desc.billboard_camera));
    pose.instances.retain(|instance| !instance.is_clear());
    pose.lights.iter_mut().for_each(|placed| placed.light.intensity *= desc.light_scale);
    if desc.settings.ground.enabled {
        pose.instances.extend(ground::instance(Hull::of_visible(&pose).bounds()));
    }
    pose
}

impl<R> RenderScene<R> {
    /// `attach` gives an instance's [`MeshKey::of_material`], and the device's resources for it.
    pub fn new(
        pose: Pose,
        emitters: &[Emitter],
        settings: &SceneSettings,
        mut attach: impl FnMut(&Instance) -> Result<(MeshKey, R)>,
    ) -> Result<Self> {
        let mut objects = Vec::with_capacity(pose.instances.len());
        for instance in pose.instances {
            let (material_key, resources) = attach(&instance)?;
            objects.push(RenderObject::new(instance, material_key, resources, settings));
        }
        let batches = batch(&mut objects, settings);
        let indices_where = |is_wanted: fn(&RenderObject<R>) -> bool| {
            objects.iter().filter(|object| is_wanted(object)).map(|object| object.index).collect()
        };
        Ok(Self {
            instances: batches
                .iter()
                .flat_map(|batch| &batch.objects)
                .map(|&index| InstanceData::new(&objects[index]))
                .collect(),
            deformed: indices_where(|object| object.instance.deformation.is_some()),
            in_later_phases: indices_where(|object| object.phase != Phase::Opaque),
            reflectors: reflectors::find(&objects),
            lights: pose.lights,
            key: objects.iter().fold(MeshKey::EMPTY, |all, object| all | object.key),
            uses_stencil: objects.iter().any(|object| object.operations().stencil.is_some()),
            modifies_background: !emitters.is_empty() || objects.iter().any(RenderObject::modifies_background),
            bounds: batches.iter().map(|batch| batch.bounds).chain(emitters.iter().map(Emitter::bounds)).collect(),
            caster_bounds: objects.iter().filter(|object| object.casts_shadows()).map(RenderObject::bounds).collect(),
            counts: DrawCounts::of(objects.iter().map(|object| &object.instance)),
            octree: OnceLock::new(),
            objects,
            batches,
        })
    }

    /// The first object of each batch, which represents the others in everything but their transforms.
    pub fn first_of_each_batch(&self) -> impl Iterator<Item = &RenderObject<R>> {
        self.batches.iter().map(|batch| &self.objects[batch.objects[0]])
    }

    /// The objects of a phase other than the opaque one, in the scene's order.
    pub fn in_phase(&self, phase: Phase) -> impl Iterator<Item = &RenderObject<R>> {
        self.objects_at(&self.in_later_phases).filter(move |object| object.phase == phase)
    }

    /// The objects of every batch whose first object passes `filter`.
    pub fn in_batches(&self, filter: impl Fn(&RenderObject<R>) -> bool) -> impl Iterator<Item = &RenderObject<R>> {
        let firsts = self.first_of_each_batch().filter(move |first| filter(first));
        firsts.flat_map(|first| self.objects_at(&self.batches[first.batch].objects))
    }

    pub fn objects_at(&self, indices: &[usize]) -> impl Iterator<Item = &RenderObject<R>> {
        indices.iter().map(|&index| &self.objects[index])
    }

    pub fn object_of(&self, instance: usize) -> &RenderObject<R> {
        &self.objects[self.instances[instance].object as usize]
    }

    /// Frustum culling. Returns the indices among [`Self::instances`] of those that may be visible, in ascending order.
    pub fn cull(&self, frustum: &Frustum, method: CullingMethod) -> Vec<usize> {
        let is_visible = |&instance: &usize| self.object_of(instance).may_intersect(frustum);
        if method != CullingMethod::Octree {
            return (0..self.instances.len()).filter(is_visible).collect();
        }
        let ObjectOctree { octree, bounded, unbounded } = self.octree.get_or_init(|| ObjectOctree::new(self));
        let found = octree.search(|bounds| frustum.classify(bounds)).flat_map(|(items, overlap)| {
            items
                .iter()
                .map(|&item| bounded[item])
                .filter(move |instance| overlap == Overlap::Inside || is_visible(instance))
        });
        sorted(found.chain(unbounded.iter().copied()), self.instances.len())
    }
}

/// Numbers the objects, and groups those that can share an instanced draw.
fn batch<R>(objects: &mut [RenderObject<R>], settings: &SceneSettings) -> Vec<Batch> {
    let mut batches = Vec::new();
    let mut batch_by_key = FxHashMap::default();
    for (index, object) in objects.iter_mut().enumerate() {
        let Instance { primitive, deformation, not_shadow_caster, .. } = &object.instance;
        let unique_index = (!settings.instancing || deformation.is_some()).then_some(index);
        let addresses = (Arc::as_ptr(&primitive.geometry), Arc::as_ptr(&primitive.material));
        let key = (addresses, object.is_mirrored, *not_shadow_caster, unique_index);
        object.index = index;
        object.batch = *batch_by_key.entry(key).or_insert_with(|| {
            batches.push(Batch { objects: Vec::new(), bounds: Aabb::EMPTY });
            batches.len() - 1
        });
        let batch = &mut batches[object.batch];
        batch.objects.push(index);
        batch.bounds = batch.bounds.union(object.bounds());
    }
    batches
}

/// Sorts distinct indices below `end` through a bit set, which is several times faster than comparing them.
fn sorted(indices: impl Iterator<Item = usize>, end: usize) -> Vec<usize> {
    const BITS: usize = u64::BITS as usize;
    let mut words = vec![0u64; end.div_ceil(BITS)];
    indices.for_each(|index| words[index / BITS] |= 1 << (index % BITS));
    let mut sorted = Vec::with_capacity(words.iter().map(|word| word.count_ones() as usize).sum());
    for (first, mut word) in (0..).step_by(BITS).zip(words) {
        while word != 0 {
            sorted.push(first + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
    sorted
}

impl ObjectOctree {
    fn new<R>(scene: &RenderScene<R>) -> Self {
        let volume = |instance: usize| scene.object_of(instance).volume;
        let (bounded, unbounded): (Vec<_>, _) =
            (0..scene.instances.len()).partition(|&instance| volume(instance).is_some());
        let boxes: Vec<_> = bounded.iter().filter_map(|&instance| Some(volume(instance)?.bounds())).collect();
        Self { octree: Octree::new(&boxes), bounded, unbounded }
    }
}
