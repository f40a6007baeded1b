//! How many objects and triangles a view draws.

use crate::FrameReport;
use crate::scene::mesh::Topology;
use crate::scene::pose::Instance;

#[derive(Clone, Copy, Default)]
pub struct DrawCounts {
    objects: u64,
    triangles: u64,
}

impl DrawCounts {
    pub fn of<'a>(instances: impl IntoIterator<Item = &'a Instance<'a>>) -> Self {
        instances.into_iter().fold(Self::default(), |sum, instance| sum.plus(instance, 1))
    }

    /// Adds `count` instances like this one.
    pub fn plus(self, instance: &Instance, count: u32) -> Self {
        let geometry = &instance.primitive.geometry;
        let triangles = if geometry.topology == Topology::Triangles { geometry.indices.len() as u64 / 3 } else { 0 };
        Self { objects: self.objects + u64::from(count), triangles: self.triangles + triangles * u64::from(count) }
    }

    /// A report that this much of `total` was drawn, and the rest culled.
    pub fn report(self, total: Self) -> FrameReport {
        FrameReport {
            objects_drawn: self.objects,
            objects_culled: total.objects - self.objects,
            triangles_drawn: self.triangles,
            triangles_culled: total.triangles - self.triangles,
            ..FrameReport::default()
        }
    }
}
