//! Textures that show the scene itself: another camera's view, and cube maps from an object's centre.
//!
//! They go one level deep, so no live texture shows in another. A cube map is right only for what is far away
//! compared with the object, and objects that share a material share one.

use glam::{DVec3, Vec4};
use rustc_hash::FxHashSet;

use crate::Result;
use crate::geometry::projection::{Lens, world_from_view};
use crate::gpu::shaders::live_copy::Bindings;
use crate::gpu::{Frame, Image, Sampler};
use crate::render::frame::Job;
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
    let mut done = FxHashSet::default();
    let live =
        job.stage.leaders().filter(|object| object.material.live_cube.is_some() || !object.material.screens.is_empty());
    for material in
        live.map(|object| &object.material).filter(|&material| done.insert(std::sync::Arc::as_ptr(material)))
    {
        let fill = |frame: &mut Frame, view: View, target: &Image, background, mirrored| {
            let radiance = draw(frame, &view)?;
            frame.fullscreen(
                "live texture",
                target,
                Bindings { radiance: radiance.sampled(Sampler::NEAREST), background, mirrored },
                (),
                &[],
            )
        };
        for (camera, screen) in &material.screens {
            let view = View::of(
                frame,
                job,
                Sight { purpose: Purpose::Screen, ..Sight::through(job, camera, screen.extent()) },
            )?;
            fill(frame, view, &screen.mip(0), job.background_color(), 0)?;
            frame.build_mips(screen)?;
        }
        let Some(cube) = &material.live_cube else { continue };
        let wearers = job.stage.objects_like(|object| std::sync::Arc::ptr_eq(&object.material, material));
        let centre = wearers.map(|object| object.bounds).collect::<crate::geometry::bounds::Aabb>().centre();
        for (face, (forward, up)) in (0..).zip(FACES) {
            let point =
                Viewpoint::fitted(world_from_view(centre, forward, up), Lens::perspective(90.0, 1.0), job.stage.bounds);
            let view = View::of(
                frame,
                job,
                Sight { purpose: Purpose::CubeFace(material.clone()), ..Sight::new(point, cube.extent()) },
            )?;
            fill(frame, view, &cube.layer(face), Vec4::W, 1)?;
        }
    }
    Ok(())
}
