//! Ray tracing in compute shaders, since ray queries cannot be assumed: the recursive tracer, the path tracer, and
//! shadow rays for rasterised surfaces. The first follows Whitted (1980), and the second Kajiya (1986).
//!
//! Few samples leave noise, and rays find no lines, points or particles.
//!
//! `scene` lays a stage out in a `table` of records, with its textures in an `atlas`. `exposure` gathers a picture's
//! samples, and `mask` traces shadows.

mod atlas;
mod builder;
mod emitters;
mod exposure;
mod inputs;
mod mask;
mod member;
mod mesh;
mod scene;
mod table;

use std::sync::Arc;

pub use mask::shadow_mask;
pub use scene::TracedScene;

use crate::Result;
use crate::gpu::{Gpu, Image, PassReport};
use crate::render::job::Job;
use crate::render::lap::Lap;
use exposure::Exposure;
use scene::Purpose;

/// What ray tracing keeps from frame to frame.
#[derive(Default)]
pub struct Tracer {
    for_shadows: Option<Arc<TracedScene>>,
    for_pictures: Option<Arc<TracedScene>>,
    exposure: Option<Exposure>,
    /// Spent on building trees.
    pub tree_ms: f64,
}

/// How much of a picture one call draws.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// All its samples, from the start.
    Whole,
    /// A moment's worth, added to the last call's if nothing has changed since.
    #[cfg(feature = "viewer")]
    Step,
}

pub struct Traced {
    /// As from rasterisation: half floats, linear and premultiplied.
    pub radiance: Image,
    pub passes: Vec<PassReport>,
    pub is_finished: bool,
}

impl Tracer {
    /// Frees what the job has no use for.
    pub fn trim(&mut self, job: &Job) {
        if !job.needs_shadow_rays() {
            self.for_shadows = None;
        }
        if !job.settings.is_traced() {
            (self.for_pictures, self.exposure) = (None, None);
        }
    }

    /// The job's shadow casters, for [`shadow_mask`].
    pub fn scene(&mut self, gpu: &mut Gpu, job: &Job) -> Result<Arc<TracedScene>> {
        self.refresh(gpu, job, Purpose::Shadows)
    }

    fn refresh(&mut self, gpu: &mut Gpu, job: &Job, purpose: Purpose) -> Result<Arc<TracedScene>> {
        let last = if purpose == Purpose::Shadows { &mut self.for_shadows } else { &mut self.for_pictures };
        let lap = Lap::start(gpu);
        TracedScene::refresh(last, gpu, job, purpose).inspect(|_| self.tree_ms += lap.ms(gpu))
    }

    /// Submits as many frames of its own as it needs.
    pub fn trace(&mut self, gpu: &mut Gpu, job: &Job, effort: Effort) -> Result<Traced> {
        let scene = self.refresh(gpu, job, Purpose::Pictures)?;
        // Taken out, so that a failure leaves no half-finished round to build on.
        let begun = self.exposure.take().filter(|last| effort != Effort::Whole && last.is_of(job, &scene));
        let mut exposure = begun.map_or_else(|| Exposure::new(gpu, job, scene), Ok)?;
        let traced = exposure.advance(gpu, job, effort)?;
        self.exposure = (effort != Effort::Whole).then_some(exposure);
        Ok(traced)
    }
}
