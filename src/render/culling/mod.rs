//! Frustum culling: which objects a view may see, found once for all the passes that draw it.
//!
//! Every method keeps the same order and gives shaders the same numbers, so none changes a pixel.

mod device;
pub mod triangles;

use std::sync::Arc;

pub use device::{DeviceLists, Indirect};
use glam::{DVec3, Vec3, Vec4};

use super::job::Job;
use super::object::Object;
use super::stage::Stage;
use super::view::View;
use crate::Result;
use crate::geometry::frustum::Frustum;
use crate::geometry::octree::Octree;
use crate::gpu::shaders::{DRAW_COMMAND_WORDS, INSTANCE_ROWS};
use crate::gpu::{Frame, Gpu, Readback};
use crate::settings::CullingMethod;

pub enum Visible {
    /// Indices of objects, by batch and then in the scene's order.
    Listed(Vec<usize>),
    OnDevice(Indirect),
}

pub struct HostLists {
    octree: Octree,
    /// The object that each of the octree's items is.
    bounded: Vec<usize>,
    unbounded: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub objects: u64,
    pub triangles: u64,
}

/// How much a view drew. After culling on the device that is known only once the frame has finished.
pub enum Tally {
    Known(Counts),
    Pending(Readback, Arc<Stage>),
}

pub fn cull(frame: &mut Frame, job: &Job, frustum: &Frustum, origin: DVec3) -> Result<Visible> {
    let stage = &*job.stage;
    let mut candidates = match job.settings.culling.method {
        CullingMethod::Gpu if !stage.objects.is_empty() => {
            return device::cull(frame, stage, frustum, origin).map(Visible::OnDevice);
        }
        CullingMethod::Gpu | CullingMethod::List => (0..stage.objects.len()).collect(),
        CullingMethod::Octree => stage.host_lists.get_or_init(|| HostLists::new(stage)).candidates(frustum),
    };
    candidates.retain(|&index| may_see(frustum, &stage.objects[index]));
    candidates.sort_unstable_by_key(|&index| (stage.objects[index].batch, index));
    Ok(Visible::Listed(candidates))
}

pub fn may_see(frustum: &Frustum, object: &Object) -> bool {
    object.volume.as_ref().is_none_or(|volume| frustum.may_intersect(volume))
}

impl HostLists {
    fn new(stage: &Stage) -> Self {
        let (bounded, unbounded): (Vec<_>, _) =
            (0..stage.objects.len()).partition(|&index| stage.objects[index].volume.is_some());
        let boxes: Vec<_> = stage.objects.iter().filter_map(|object| Some(object.volume?.bounds())).collect();
        Self { octree: Octree::new(&boxes), bounded, unbounded }
    }

    fn candidates(&self, frustum: &Frustum) -> Vec<usize> {
        let found = self.octree.search(|bounds| frustum.may_intersect(&bounds.into()));
        found.into_iter().map(|item| self.bounded[item]).chain(self.unbounded.iter().copied()).collect()
    }
}

/// A position as a float and what that leaves over, so that the device can subtract two of them precisely.
fn split(position: DVec3) -> (Vec3, Vec3) {
    (position.as_vec3(), (position - position.as_vec3().as_dvec3()).as_vec3())
}

/// The rows of an object's transform about `origin`, rounded just as `cull.comp` rounds them, and its labels.
pub fn instance_rows(object: &Object, origin: DVec3) -> [Vec4; INSTANCE_ROWS as usize] {
    let (own, origin) = (split(object.world_from_object.translation), split(origin));
    let [x, y, z] = rows(object, (own.0 - origin.0) + (own.1 - origin.1));
    [x, y, z, labels(object)]
}

fn labels(object: &Object) -> Vec4 {
    Vec4::new(object.id as f32, object.index as f32, 0.0, 0.0)
}

fn rows(object: &Object, translation: Vec3) -> [Vec4; 3] {
    [0, 1, 2].map(|row| object.world_from_object.matrix3.row(row).as_vec3().extend(translation[row]))
}

impl Counts {
    pub fn of<'a>(objects: impl IntoIterator<Item = &'a Object>) -> Self {
        objects.into_iter().fold(Self::default(), |sum, object| sum.plus(object, 1))
    }

    fn plus(self, object: &Object, instances: u32) -> Self {
        let triangles = if object.has_area() { object.geometry.index_count / 3 } else { 0 };
        Self {
            objects: self.objects + u64::from(instances),
            triangles: self.triangles + u64::from(triangles) * u64::from(instances),
        }
    }
}

impl Tally {
    pub fn all(job: &Job) -> Self {
        Self::Known(job.stage.counts)
    }

    pub fn of(frame: &mut Frame, job: &Job, view: &View) -> Result<Self> {
        Ok(match &view.visible {
            Visible::Listed(indices) => Self::Known(Counts::of(indices.iter().map(|&index| &job.stage.objects[index]))),
            Visible::OnDevice(indirect) => {
                Self::Pending(frame.read_back_buffer(&indirect.commands)?, job.stage.clone())
            }
        })
    }

    /// Waits for the frame, if it must.
    pub fn finish(self, gpu: &mut Gpu) -> Result<Counts> {
        match self {
            Self::Known(counts) => Ok(counts),
            Self::Pending(readback, stage) => {
                let commands =
                    bytemuck::cast_slice::<u8, u32>(gpu.read(&readback)?).chunks(DRAW_COMMAND_WORDS as usize);
                let instance_counts = stage.leaders().zip(commands.map(|command| command[1]));
                Ok(instance_counts.fold(Counts::default(), |sum, (leader, count)| sum.plus(leader, count)))
            }
        }
    }
}
