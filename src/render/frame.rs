//! The order of the passes.

use super::canvas::Canvas;
use super::culling::Tally;
pub use super::job::Job;
use super::lighting::{Lighting, Sources};
use super::passes::{
    aov, deferred, deform, depth_prepass, forward, fxaa, inspect, light_clusters, live, occlusion, shadows, tonemap,
};
use super::view::View;
use crate::Result;
use crate::gpu::{Frame, Image};
use crate::settings::{AntialiasingTechnique, DebugView, Pipeline, Tonemap, TonemapOperator};

/// What one frame has drawn.
pub struct Drawn {
    /// Linear and premultiplied. On its way to the display it may still be multisampled.
    pub radiance: Image,
    /// One for each that the shot asks for.
    pub aovs: Vec<Image>,
    /// Of what the camera's view drew.
    pub counts: Tally,
}

/// `traced` is the radiance, if a ray-traced pipeline has made it already.
pub fn draw(frame: &mut Frame, job: &Job, traced: Option<Image>) -> Result<Drawn> {
    if let Some(radiance) = traced.clone().filter(|_| job.aovs.is_empty()) {
        return Ok(Drawn { radiance, aovs: Vec::new(), counts: Tally::all(job) });
    }
    deform::run(frame, &job.stage)?;
    if traced.is_none() {
        live::update(frame, job, |frame, view| {
            let lighting = light(frame, job, view)?;
            shade(frame, job, view, &lighting, true)
        })?;
    }
    let view = View::of_camera(frame, job)?;
    let lighting = light(frame, job, &view)?;
    let aovs = job.aovs.iter().map(|&kind| aov::draw(frame, job, &view, &lighting, kind)).collect::<Result<_>>()?;
    let radiance = match (traced, job.settings.debug.view) {
        (Some(radiance), _) => radiance,
        (None, DebugView::None) => shade(frame, job, &view, &lighting, job.linear)?,
        (None, DebugView::Bounds) => {
            let radiance = shade(frame, job, &view, &lighting, true)?;
            inspect::outline(frame, job, &view, radiance)?
        }
        (None, _) => inspect::draw(frame, job, &view, &lighting)?,
    };
    Ok(Drawn { radiance, aovs, counts: Tally::of(frame, job, &view)? })
}

/// Finds what lights a view.
fn light(frame: &mut Frame, job: &Job, view: &View) -> Result<Lighting> {
    let mut sources = Sources {
        shadows: shadows::draw(frame, job, view)?,
        clusters: light_clusters::build(frame, job, view)?,
        occlusion: occlusion::estimate(frame, job, view)?,
        bounce: None,
    };
    if let Some(occlusion) = sources.occlusion.as_ref().filter(|_| job.settings.occlusion.bounce) {
        let first_guess = sources.bind(frame, job, view)?;
        let radiance = shade(frame, job, view, &first_guess, true)?;
        sources.bounce = Some(occlusion::bounce(frame, job, view, occlusion, &radiance)?);
    }
    sources.bind(frame, job, view)
}

/// Draws a view as radiance. `resolved` asks for one sample per pixel in the end.
fn shade(frame: &mut Frame, job: &Job, view: &View, lighting: &Lighting, resolved: bool) -> Result<Image> {
    let mut canvas = Canvas::new(frame, job, view)?;
    if job.settings.culling.depth_prepass {
        depth_prepass::draw(frame, job, view, &mut canvas)?;
    }
    let is_deferred =
        |object: &_| job.settings.pipeline == Pipeline::Deferred && deferred::can_hold(object, job.settings);
    if job.settings.pipeline == Pipeline::Deferred {
        deferred::draw(frame, job, view, lighting, &mut canvas, is_deferred)?;
    }
    forward::draw(frame, job, view, lighting, canvas, resolved, |object| !is_deferred(object))
}

/// Turns radiance into 8-bit sRGB with straight alpha.
pub fn display(frame: &mut Frame, job: &Job, radiance: &Image) -> Result<Image> {
    let as_it_is = Tonemap { operator: TonemapOperator::None, exposure: 0.0, dither: false };
    let is_data = !matches!(job.settings.debug.view, DebugView::None | DebugView::Bounds);
    let picture = tonemap::apply(
        frame,
        radiance,
        if is_data { &as_it_is } else { &job.settings.tonemap },
        job.background_color(),
    )?;
    if job.settings.antialiasing.technique == AntialiasingTechnique::Fxaa {
        fxaa::apply(frame, &picture)
    } else {
        Ok(picture)
    }
}
