//! Forward shading: each surface is lit as it is rasterised. Opaque objects go first, then the environment behind
//! them, then glass and blended objects from back to front. Glass refracts a copy of what was drawn before it.
//!
//! Sorting is by object, so blended surfaces that cross each other come out in the wrong order somewhere, and glass
//! cannot show what is off the screen.

use glam::Vec4;

use super::HDR;
use crate::geometry::bounds::Aabb;
use crate::gpu::shaders::{self, *};
use crate::gpu::{Attachment, Blend, Frame, Image, ImageDesc, RasterPass, Sampler, State, Targets, vk};
use crate::render::draw::{self, Counts, Style};
use crate::render::frame::Job;
use crate::render::lighting::Lighting;
use crate::render::stage::{Object, Variant};
use crate::render::view::View;
use crate::settings::AntialiasingTechnique;
use crate::{Background, Result};

/// Each layer of glass behind glass costs a copy of the picture.
const MOST_GLASS_LAYERS: usize = 4;

pub fn draw(frame: &mut Frame, job: &Job, view: &View, lighting: &Lighting) -> Result<(Image, Counts)> {
    let multisampled = job.settings.antialiasing.technique == AntialiasingTechnique::Msaa;
    let samples = if multisampled { vk::SampleCountFlags::TYPE_4 } else { vk::SampleCountFlags::TYPE_1 };
    let radiance =
        frame.image("radiance", ImageDesc::target(HDR, view.size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC))?;
    let color = if multisampled {
        frame.image("radiance samples", ImageDesc::attachment(HDR, view.size, samples))?
    } else {
        radiance.clone()
    };
    let depth = frame.image("depth", ImageDesc::attachment(job.shared.depth_format, view.size, samples))?;
    let skybox = job
        .sky
        .as_ref()
        .filter(|_| job.scene.background == Background::Environment)
        .map(|sky| sky.backdrop(frame))
        .transpose()?;

    let visible = draw::visible(job, view);
    let (mut opaque, translucent): (Vec<_>, Vec<_>) = visible.iter().partition(|object| object.is_opaque());
    draw::sort_front_to_back(&mut opaque, view);
    let layers = layers(translucent, view);
    for (index, layer) in layers.iter().enumerate() {
        let (is_first, is_last) = (index == 0, index + 1 == layers.len());
        let backdrop = if is_first { job.shared.white.clone() } else { copy_backdrop(frame, &radiance)? };
        let start = if is_first { Attachment::cleared } else { Attachment::loaded };
        let colors = &[start(&color).kept(!is_last || !multisampled).resolved_into(multisampled.then_some(&radiance))];
        let mut pass = frame.raster(
            if is_first { "forward" } else { "glass" },
            Targets { colors, depth: Some(start(&depth).kept(!is_last)) },
        )?;
        if is_first {
            shade(&mut pass, job, view, lighting, &opaque, &backdrop)?;
            skybox.map_or(Ok(()), |panorama| draw_skybox(&mut pass, view, lighting, panorama))?;
        }
        shade(&mut pass, job, view, lighting, layer, &backdrop)?;
        pass.finish()?;
    }
    Ok((radiance, Counts::of(visible)))
}

/// Sorts from back to front, and starts a new layer wherever glass covers something that its backdrop would lack.
/// The first layer has no backdrop, and so no glass.
fn layers<'a>(mut objects: Vec<&'a Object>, view: &View) -> Vec<Vec<&'a Object>> {
    let is_glass = |object: &Object| object.variant.has(FEATURE_TRANSMISSION);
    objects.sort_by_cached_key(|object| {
        // A vessel must come after what it holds, so glass counts from its near side.
        let distance = view.point.distance_of(object.bounds.centre())
            - if is_glass(object) { object.bounds.half_extent().min_element() } else { 0.0 };
        (!object.variant.has(FEATURE_SHADOW_CATCHER), draw::sortable(-distance))
    });
    let clip_from_world = view.point.clip_from_world();
    let (mut layers, mut covered) = (vec![Vec::new()], Vec::<Aabb>::new());
    for object in objects {
        if is_glass(object) || layers.len() > 1 && layers.len() <= MOST_GLASS_LAYERS {
            let on_screen =
                Aabb::around(object.bounds.corners().map(|corner| clip_from_world.project_point3(corner).with_z(0.0)));
            let overlaps = || covered.iter().any(|other| !other.intersection(on_screen).is_empty());
            if is_glass(object) && (layers.len() == 1 || layers.len() <= MOST_GLASS_LAYERS && overlaps()) {
                layers.push(Vec::new());
                covered.clear();
            }
            covered.push(on_screen);
        }
        layers.last_mut().into_iter().for_each(|layer| layer.push(object));
    }
    layers
}

fn copy_backdrop(frame: &mut Frame, radiance: &Image) -> Result<Image> {
    let backdrop = frame.image("backdrop", radiance.desc().with_mip_chain())?;
    let bindings = copy::Bindings { source: radiance.sampled(Sampler::NEAREST) };
    frame.fullscreen("backdrop", &backdrop.mip(0), bindings, copy::Constants { decode_srgb: false }, &[])?;
    frame.build_mips(&backdrop)?;
    Ok(backdrop)
}

fn shade(
    pass: &mut RasterPass,
    job: &Job,
    view: &View,
    lighting: &Lighting,
    objects: &[&Object],
    backdrop: &Image,
) -> Result<()> {
    let program = pass.frame.program(forward::Bindings {
        backdrop: backdrop.sampled(Sampler::TRILINEAR),
        background: if job.scene.background == Background::Environment { Vec4::ZERO } else { job.background_color() },
        backdrop_distance: (0.25 * job.stage.caster_bounds.radius()).min(0.25 * job.camera.to_target().length()) as f32,
    })?;
    draw::objects(pass, view, objects, &program, Some(&lighting.set), |object| {
        let Variant { features, maps, maps_on_second_uv } = object.variant;
        // Occlusion was measured on opaque surfaces, and says nothing of what floats before them.

        let flags = lighting.flags
            & if object.is_screen_surface() { !0 } else { !(LIGHTING_OCCLUSION | LIGHTING_SPECULAR_OCCLUSION) };
        let constants =
            forward::Constants { features, maps, maps_on_second_uv, key_lights: lighting.key_lights, lighting: flags };
        let solid = Style::solid(object, constants);
        if !object.variant.has(FEATURE_ALPHA_BLEND) {
            return solid;
        }
        let has_inside = object.material.double_sided && object.casts_shadows();
        let culls: &[_] = if has_inside { &[vk::CullModeFlags::FRONT, vk::CullModeFlags::BACK] } else { solid.culls };
        Style { state: State { blend: Some(Blend::OVER), depth_write: false, ..solid.state }, culls, constants }
    })
}

/// After the opaque objects, so that the depth test leaves only the pixels that show it.
fn draw_skybox(pass: &mut RasterPass, view: &View, lighting: &Lighting, panorama: &Image) -> Result<()> {
    let program = pass.frame.program(shaders::skybox::Bindings { panorama: panorama.sampled(Sampler::PANORAMA) })?;
    let state = State { depth_test: Some(vk::CompareOp::GREATER_OR_EQUAL), ..State::PLAIN };
    pass.select(
        &program,
        shaders::skybox::Constants { key_lights: 0, lighting: 0 },
        state,
        &[&view.set, &lighting.set],
    )?;
    pass.facing(Default::default());
    pass.draw(0..3, 0..1);
    Ok(())
}
