//! The order of the passes. `draw` gives a camera's radiance, by way of `light` and `shade`, and `finish` its picture.

use super::canvas::Canvas;
use super::culling::Tally;
use super::job::Job;
use super::lighting::{Lighting, Sources};
use super::object::Phase;
use super::passes::reflections::{self, Reflection, mirror, water};
use super::passes::{
    aov, bloom, deferred, deform, depth_prepass, forward, fxaa, inspect, light_clusters, live, logic, occlusion,
    overlays, particles, raytrace, shadows, tonemap, transparency,
};
use super::shading::Shading;
use super::view::{Sight, View};
use crate::Result;
use crate::gpu::{Frame, Image};
use crate::settings::{AntialiasingTechnique, DebugView, Pipeline, Settings};

/// What one frame has drawn.
pub struct Drawn {
    /// Linear and premultiplied. On its way to the display it may still be multisampled.
    pub radiance: Image,
    /// One for each that the shot asks for.
    pub aovs: Vec<Image>,
    /// Of what the camera's view drew.
    pub counts: Tally,
}

/// `ready` is the radiance, if rays or an accumulation have made it already.
pub fn draw(frame: &mut Frame, job: &Job, ready: Option<Image>) -> Result<Drawn> {
    if let Some(radiance) = ready.clone().filter(|_| job.aovs.is_empty()) {
        return Ok(Drawn { radiance, aovs: Vec::new(), counts: Tally::all(job) });
    }
    let draw_view = |frame: &mut Frame, view: &View| radiance(frame, job, view);
    deform::run(frame, &job.stage)?;
    live::update(frame, job, draw_view)?;
    let view = &View::of_camera(frame, job)?;
    let reflections = match ready {
        None if !job.shows_data() => reflections::draw(frame, job, view, draw_view)?,
        _ => Vec::new(),
    };
    let shading = Shading { job, view, lighting: &light(frame, job, view, &reflections)? };
    let aovs = job.aovs.iter().map(|&kind| aov::draw(frame, shading, kind)).collect::<Result<_>>()?;
    let radiance = match ready {
        Some(radiance) => radiance,
        None if job.shows_data() => inspect::draw(frame, shading)?,
        None => {
            let mut canvas = shade(frame, shading, &reflections)?;
            overlays::draw(frame, shading, &mut canvas)?;
            if job.settings.debug.view == DebugView::Bounds {
                inspect::outline(frame, job, view, &mut canvas)?;
            }
            // Tone mapping does better with the samples themselves.
            if job.needs_resolve { canvas.resolved(frame)? } else { canvas.color }
        }
    };
    Ok(Drawn { radiance, aovs, counts: Tally::of(frame, job, view)? })
}

/// Draws any view, whole, with one sample per pixel in the end.
fn radiance(frame: &mut Frame, job: &Job, view: &View) -> Result<Image> {
    let reflections = reflections::draw(frame, job, view, |frame, view| radiance(frame, job, view))?;
    let lighting = &light(frame, job, view, &reflections)?;
    shade(frame, Shading { job, view, lighting }, &reflections)?.resolved(frame)
}

/// Finds what lights a view.
fn light(frame: &mut Frame, job: &Job, view: &View, reflections: &[Reflection]) -> Result<Lighting> {
    let mut sources = Sources {
        shadows: shadows::draw(frame, job, view, raytrace::shadow_mask)?,
        clusters: light_clusters::build(frame, job, view)?,
        occlusion: occlusion::estimate(frame, job, view)?,
        bounce: None,
    };
    if let Some(occlusion) = sources.occlusion.as_ref().filter(|_| job.settings.occlusion.bounce) {
        let lighting = &sources.bind(frame, job, view)?;
        let first_guess = shade(frame, Shading { job, view, lighting }, reflections)?.resolved(frame)?;
        sources.bounce = Some(occlusion::bounce(frame, job, view, occlusion, &first_guess)?);
    }
    sources.bind(frame, job, view)
}

/// Draws a view's surfaces: the opaque ones, and then what is blended over them.
fn shade(frame: &mut Frame, shading: Shading, reflections: &[Reflection]) -> Result<Canvas> {
    let Shading { job, view, lighting } = shading;
    let mut canvas = Canvas::new(frame, job, view)?;
    mirror::mask(frame, job, view, &mut canvas)?;
    if job.settings.culling.depth_prepass {
        depth_prepass::draw(frame, job, view, &mut canvas)?;
    }
    let defers = job.settings.pipeline == Pipeline::Deferred;
    let is_deferred = |object: &_| defers && deferred::can_hold(object, job.settings);
    if defers {
        deferred::draw(frame, job, view, lighting, &mut canvas, is_deferred)?;
    }
    forward::opaque(frame, shading, &mut canvas, |object| !is_deferred(object))?;
    mirror::blend(frame, shading, &mut canvas, reflections)?;
    forward::ordered(frame, shading, &mut canvas)?;

    let mut translucent = view.seen(job.stage.in_phase(Phase::Translucent));
    if water::is_seen(reflections) {
        let submerged = translucent.extract_if(.., |object| water::covers(reflections, object)).collect();
        transparency::draw(frame, shading, &mut canvas, submerged)?;
        let own = light_water(frame, shading)?;
        let lighting = own.as_ref().unwrap_or(lighting);
        water::draw(frame, Shading { lighting, ..shading }, &mut canvas, reflections)?;
    }
    transparency::draw(frame, shading, &mut canvas, translucent)?;
    particles::draw(frame, shading, &mut canvas)?;
    Ok(canvas)
}

/// Shadows that were found per pixel fell on the bottom, so the water's surface then needs its own.
fn light_water(frame: &mut Frame, Shading { job, view, lighting }: Shading) -> Result<Option<Lighting>> {
    if !lighting.is_on_screen() {
        return Ok(None);
    }
    let surface = View::of(frame, job, Sight { measures_water: true, ..Sight::clone(view) })?;
    light(frame, job, &surface, &[]).map(Some)
}

/// Whether [`finish`] reads the radiance before tone mapping does, and so needs one sample per pixel.
pub fn filters_radiance(settings: &Settings) -> bool {
    settings.bloom.enabled
}

/// The finished picture: still radiance if the shot is linear, and otherwise 8-bit sRGB with straight alpha.
pub fn finish(frame: &mut Frame, job: &Job, mut radiance: Image) -> Result<Image> {
    if job.settings.bloom.enabled && !job.shows_data() {
        radiance = bloom::apply(frame, &radiance, job.settings)?;
    }
    if job.linear {
        return Ok(radiance);
    }
    let picture = tonemap::apply(frame, job, &radiance)?;
    logic::apply(frame, job, &picture)?;
    if job.settings.antialiasing.technique == AntialiasingTechnique::Fxaa {
        fxaa::apply(frame, &picture)
    } else {
        Ok(picture)
    }
}
