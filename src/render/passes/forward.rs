//! Forward shading: each surface is lit as it is rasterised. Opaque objects go first, then the environment behind
//! them, then glass and blended objects from back to front. Glass refracts a copy of what was drawn before it.
//!
//! Sorting is by object, so blended surfaces that cross each other come out in the wrong order somewhere, and glass
//! cannot show what is off the screen.

use glam::Vec4;

use crate::geometry::bounds::Aabb;
use crate::gpu::shaders::*;
use crate::gpu::{Blend, Frame, Image, RasterPass, Sampler, State, Targets, vk};
use crate::render::canvas::Canvas;
use crate::render::culling::may_see;
use crate::render::draw::{self, Brush, Style};
use crate::render::frame::Job;
use crate::render::lighting::Lighting;
use crate::render::stage::{Object, Variant};
use crate::render::view::{Purpose, View};
use crate::settings::{ShadingModel, ShadingRate};
use crate::{Background, Result};

/// Each layer of glass behind glass costs a copy of the picture.
const MOST_GLASS_LAYERS: usize = 4;

/// Finishes the canvas with the objects that are left. `resolved` asks for one sample per pixel in the end.
pub fn draw(
    frame: &mut Frame,
    job: &Job,
    view: &View,
    lighting: &Lighting,
    mut canvas: Canvas,
    resolved: bool,
    is_left: impl Fn(&Object) -> bool,
) -> Result<Image> {
    let shows_sky = job.scene.background == Background::Environment || matches!(view.purpose, Purpose::CubeFace(_));
    let skybox = job.sky.as_ref().filter(|_| shows_sky).map(|sky| sky.backdrop(frame)).transpose()?;
    let translucent = job.stage.objects_like(|object| !object.is_opaque() && view.shows(object));
    let layers = layers(translucent.filter(|object| may_see(&view.frustum, object)).collect(), view);
    let is_multisampled = canvas.is_multisampled();
    let single_desc = canvas.color.desc().with_samples(vk::SampleCountFlags::TYPE_1);
    let average = (is_multisampled && (resolved || layers.len() > 1))
        .then(|| frame.image("resolved radiance", single_desc))
        .transpose()?;
    let mut backdrop = job.shared.white.clone();
    for (index, layer) in layers.iter().enumerate() {
        let (is_first, is_last) = (index == 0, index + 1 == layers.len());
        if !is_first {
            backdrop = copy_backdrop(frame, average.as_ref().unwrap_or(&canvas.color))?;
        }
        let program = &frame.program(bindings(job, &backdrop, shows_sky))?;
        let brush = Brush {
            view,
            program,
            lighting: Some(&lighting.set),
            style: |object: &Object| style(object, job, view, lighting),
        };
        let (color, depth) = canvas.attachments();
        let color = color
            .kept(!(is_last && resolved && is_multisampled))
            .resolved_into(average.as_ref().filter(|_| resolved || !is_last));
        let mut pass = frame.raster(
            if is_first { "forward" } else { "glass" },
            Targets { colors: &[color], depth: Some(depth.kept(!is_last)) },
        )?;
        if is_first {
            brush.visible(&mut pass, job, |object| object.is_opaque() && is_left(object))?;
            skybox.map_or(Ok(()), |panorama| draw_skybox(&mut pass, view, lighting, panorama))?;
        }
        brush.in_order(&mut pass, layer)?;
        pass.finish()?;
    }
    Ok(average.filter(|_| resolved).unwrap_or(canvas.color))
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

fn bindings<'a>(job: &Job, backdrop: &'a Image, shows_sky: bool) -> forward::Bindings<'a> {
    forward::Bindings {
        backdrop: backdrop.sampled(Sampler::TRILINEAR),
        background: if shows_sky { Vec4::ZERO } else { job.background_color() },
        backdrop_distance: (0.25 * job.stage.bounds.radius().min(job.camera.to_target().length())) as f32,
    }
}

fn style(object: &Object, job: &Job, view: &View, lighting: &Lighting) -> Style<forward::Constants> {
    let Variant { features, maps, maps_on_second_uv } = view.variant_of(object);
    let rate = match job.settings.shading.rate {
        _ if !object.has_area()
            || object.variant.has(FEATURE_UNLIT | FEATURE_SHADOW_CATCHER)
            || job.settings.shading.model == ShadingModel::Unlit =>
        {
            0
        }
        ShadingRate::Pixel => 0,
        ShadingRate::Vertex if object.variant.has(FEATURE_NORMALS) => LIGHTING_PER_VERTEX,
        // Without normals a vertex has nothing to be lit by.
        ShadingRate::Vertex | ShadingRate::Flat => LIGHTING_PER_FACE,
    };
    // An unlit surface is the same under any lights, and needs no pipeline for each.
    let (key_lights, flags) = if object.variant.has(FEATURE_UNLIT) { (0, 0) } else { lighting.constants_for(object) };
    let mut style = Style::solid(
        object,
        forward::Constants { features, maps, maps_on_second_uv, key_lights, lighting: flags | rate },
    );
    if object.variant.has(FEATURE_ALPHA_BLEND) {
        style.state = State { blend: Some(Blend::OVER), depth_write: false, ..style.state };
        if object.material.double_sided && object.has_area() {
            style.culls = &[vk::CullModeFlags::FRONT, vk::CullModeFlags::BACK];
        }
    }
    style
}

/// After the opaque objects, so that the depth test leaves only the pixels that show it.
fn draw_skybox(pass: &mut RasterPass, view: &View, lighting: &Lighting, panorama: &Image) -> Result<()> {
    let program = pass.frame.program(skybox::Bindings { panorama: panorama.sampled(Sampler::PANORAMA) })?;
    let state = State { depth_test: Some(vk::CompareOp::GREATER_OR_EQUAL), ..State::PLAIN };
    pass.cover(&program, skybox::Constants { key_lights: 0, lighting: 0 }, state, &[&view.set, &lighting.set])
}
