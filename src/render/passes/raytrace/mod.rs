//! Ray tracing in compute shaders.

use std::sync::Arc;

use crate::gpu::{Gpu, Image, PassReport};
use crate::render::frame::Job;
use crate::{Error, Result};

/// What ray tracing keeps from frame to frame.
#[derive(Default)]
pub struct Tracer;

/// A stage as rays see it.
pub struct TracedScene;

/// How much of a picture one call draws.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// All its samples, from the start.
    Whole,
    /// A moment's worth, added to the last call's if nothing has changed since.
    Step,
}

pub struct Traced {
    /// As from rasterisation: half floats, linear and premultiplied.
    pub radiance: Image,
    pub passes: Vec<PassReport>,
    pub is_finished: bool,
}

impl Tracer {
    pub fn scene(&mut self, _: &mut Gpu, _: &Job) -> Result<Arc<TracedScene>> {
        Ok(Arc::new(TracedScene))
    }

    /// Submits as many frames of its own as it needs.
    pub fn trace(&mut self, _: &mut Gpu, _: &Job, _: Effort) -> Result<Traced> {
        Err(Error::Unsupported("ray tracing is not available".into()))
    }
}
