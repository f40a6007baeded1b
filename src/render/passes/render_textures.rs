//! Textures that are rendered from the scene itself: another camera's view, and dynamic cube maps from an object's
//! centre (Greene 1986).
//!
//! They are one level deep, so none shows in another. A cube map is right only for what is far away compared with the
//! object, and objects that share a material share one.

use std::sync::Arc;

use glam::{DVec3, Vec4};
use rustc_hash::FxHashSet;

use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::geometry::projection::{Lens, world_from_view};
use crate::geometry::viewpoint::Viewpoint;
use crate::gpu::shaders::render_texture_copy::Bindings;
use crate::gpu::{Frame, Image, Sampler};
use crate::render::assets::{GpuObject, GpuScene};
use crate::render::draw::{ViewDesc, ViewKind};

/// The forward and up directions of each face of a Vulkan cube map.
const FACES: [(DVec3, DVec3); 6] = [
    (DVec3::X, DVec3::Y),
    (DVec3::NEG_X, DVec3::Y),
    (DVec3::Y, DVec3::NEG_Z),
    (DVec3::NEG_Y, DVec3::Z),
    (DVec3::Z, DVec3::Y),
    (DVec3::NEG_Z, DVec3::Y),
];

/// `draw_view` returns a view's radiance. `background` is premultiplied.
pub fn update(
    frame: &mut Frame,
    scene: &GpuScene,
    background: Vec4,
    draw_view: impl Fn(&mut Frame, ViewDesc) -> Result<Image>,
) -> Result<()> {
    let draw_into = |frame: &mut Frame, desc: ViewDesc, target: &Image| {
        // A cube's faces are addressed from outside, so they are mirrored. They already have the skybox behind them.
        let is_face = matches!(desc.kind, ViewKind::CubeFace(_));
        let background = if is_face { Vec4::W } else { background };
        let radiance = draw_view(frame, desc)?;
        let bindings = Bindings { radiance: radiance.sampled(Sampler::NEAREST), background, mirrored: is_face.into() };
        frame.fullscreen("render texture", target, bindings, (), &[])
    };
    let mut done = FxHashSet::default();
    let materials = scene.first_of_each_batch().map(|object| &object.resources.material);
    for material in materials.filter(|&material| material.has_render_textures() && done.insert(Arc::as_ptr(material))) {
        for (camera, texture) in &material.camera_textures {
            let viewpoint = camera.viewpoint(texture.extent().into(), scene.bounds);
            let desc = ViewDesc { kind: ViewKind::CameraTexture, ..ViewDesc::new(viewpoint, texture.extent()) };
            draw_into(frame, desc, &texture.mip(0))?;
            frame.generate_mips(texture)?;
        }
        let Some(cube) = &material.dynamic_cube else { continue };
        let users = scene.in_batches(|object| Arc::ptr_eq(&object.resources.material, material));
        let centre = users.map(GpuObject::bounds).collect::<Aabb>().centre();
        for (face, (forward, up)) in (0..).zip(FACES) {
            let lens = Lens::perspective(90.0, 1.0);
            let viewpoint = Viewpoint::fitted(world_from_view(centre, forward, up), lens, scene.bounds);
            let desc =
                ViewDesc { kind: ViewKind::CubeFace(material.clone()), ..ViewDesc::new(viewpoint, cube.extent()) };
            draw_into(frame, desc, &cube.layer(face))?;
        }
    }
    Ok(())
}
