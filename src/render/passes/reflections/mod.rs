//! Planar reflections: the scene is drawn again from the camera's mirror image, cut off at the plane.
//!
//! Each plane costs a whole view, so only the largest on the screen get one. The others show the environment.

pub mod mirror;
pub mod water;

use glam::DVec4;

use crate::Result;
use crate::gpu::{Frame, Image, Sampled, Sampler};
use crate::render::draw::sortable;
use crate::render::job::Job;
use crate::render::object::Object;
use crate::render::view::{Mirroring, Purpose, Sight, View};

/// In the picture itself, and in a mirrored one.
const MOST_PLANES: [usize; 2] = [8, 2];
/// The cut lies this share of the scene's radius before the plane, so that what is level with it stays out.
const CLEARANCE: f64 = 2e-5;

/// Mirrors or waters in one plane that a view sees.
pub struct Reflection<'a> {
    objects: Vec<&'a Object>,
    is_water: bool,
    /// Its normal points to the viewer's side.
    plane: DVec4,
    /// With left and right exchanged.
    radiance: Option<Image>,
}

/// `draw` gives a view's radiance.
pub fn draw<'a>(
    frame: &mut Frame,
    job: &'a Job,
    view: &View,
    draw: impl Fn(&mut Frame, &View) -> Result<Image>,
) -> Result<Vec<Reflection<'a>>> {
    let (stage, depth) = (&*job.stage, view.mirroring.map_or(0, |mirroring| mirroring.depth));
    let mut found = Vec::new();
    for (index, reflector) in stage.reflectors.iter().enumerate() {
        let side = reflector.plane.dot(view.point.eye()).signum();
        let members = reflector.members.iter().map(|&member| &stage.objects[member]);
        let objects =
            view.seen(members.filter(|object| side > 0.0 || object.material.double_sided && !reflector.is_water));
        if !objects.is_empty() && view.mirroring.is_none_or(|mirroring| mirroring.reflector != index) {
            found.push((
                index,
                Reflection { objects, is_water: reflector.is_water, plane: reflector.plane * side, radiance: None },
            ));
        }
    }
    let size = |object: &&Object| {
        object.bounds.radius() / object.bounds.centre().distance(view.point.world_from_view.translation).max(1e-30)
    };
    found.sort_by_cached_key(|(_, reflection)| sortable(-reflection.objects.iter().map(size).sum::<f64>()));
    let goes_on = depth < job.settings.reflections.depth && matches!(view.purpose, Purpose::Picture);
    for (index, reflection) in found.iter_mut().take(if goes_on { MOST_PLANES[depth.min(1) as usize] } else { 0 }) {
        let plane = reflection.plane - DVec4::W * CLEARANCE * stage.bounds.radius();
        let mirroring = Some(Mirroring { reflector: *index, plane, depth: depth + 1 });
        let sight = Sight { mirroring, ..Sight::new(view.point.mirrored(reflection.plane, stage.bounds), view.size) };
        let mirrored = View::of(frame, job, sight)?;
        reflection.radiance = Some(draw(frame, &mirrored)?);
    }
    Ok(found.into_iter().map(|(_, reflection)| reflection).collect())
}

impl Reflection<'_> {
    /// The mirrored view, and 1 if there is one.
    fn sampled<'a>(&'a self, job: &'a Job) -> (Sampled<'a>, f32) {
        (self.radiance.as_ref().unwrap_or(&job.shared.white).sampled(Sampler::BILINEAR), self.radiance.is_some().into())
    }
}
