//! Textures that show the scene itself: another camera's view, and cube maps from an object's centre (Greene 1986).
//!
//! They go one level deep, so no live texture shows in another. A cube map is right only for what is far away
//! compared with the object, and objects that share a material share one.

use std::sync::Arc;

use glam::{DVec3, Vec4};
use rustc_hash::FxHashSet;

use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::geometry::projection::{Lens, world_from_view};
use crate::gpu::shaders::live_copy::Bindings;
use crate::gpu::{Frame, Image, Sampler};
use crate::render::job::Job;
use crate::render::view::{Purpose, Sight, View, Viewpoint};

/// Forward and up for each face of a Vulkan cube map.
const FACES: [(DVec3, DVec3); 6] = [
    (DVec3::X, DVec3::Y),
    (DVec3::NEG_X, DVec3::Y),
    (DVec3::Y, DVec3::NEG_Z),
    (DVec3::NEG_Y, DVec3::Z),
    (DVec3::Z, DVec3::Y),
    (DVec3::NEG_Z, DVec3::Y),
];

/// `draw` gives a view's radiance.
pub fn update(frame: &mut Frame, job: &Job, draw: impl Fn(&mut Frame, &View) -> Result<Image>) -> Result<()> {
    if !job.stage.has_live_textures {
        return Ok(());
    }
    // A cube's faces are seen from outside, so they are mirrored, and they have the environment behind them already.
    let fill = |frame: &mut Frame, sight: Sight, target: &Image| {
        let is_face = matches!(sight.purpose, Purpose::CubeFace(_));
        let background = if is_face { Vec4::W } else { job.background_color() };
        let view = View::of(frame, job, sight)?;
        let radiance = draw(frame, &view)?;
        let bindings = Bindings { radiance: radiance.sampled(Sampler::NEAREST), background, mirrored: is_face.into() };
        frame.fullscreen("live texture", target, bindings, (), &[])
    };
    let mut done = FxHashSet::default();
    let materials = job.stage.leaders().map(|object| &object.material);
    for material in materials.filter(|&material| done.insert(Arc::as_ptr(material))) {
        for (camera, screen) in &material.screens {
            let sight = Sight { purpose: Purpose::Screen, ..Sight::through(job, camera, screen.extent()) };
            fill(frame, sight, &screen.mip(0))?;
            frame.generate_mips(screen)?;
        }
        let Some(cube) = &material.live_cube else { continue };
        let wearers = job.stage.objects_like(|object| Arc::ptr_eq(&object.material, material));
        let centre = wearers.map(|object| object.bounds).collect::<Aabb>().centre();
        for (face, (forward, up)) in (0..).zip(FACES) {
            let lens = Lens::perspective(90.0, 1.0);
            let point = Viewpoint::fitted(world_from_view(centre, forward, up), lens, job.stage.bounds);
            let sight = Sight { purpose: Purpose::CubeFace(material.clone()), ..Sight::new(point, cube.extent()) };
            fill(frame, sight, &cube.layer(face))?;
        }
    }
    Ok(())
}
