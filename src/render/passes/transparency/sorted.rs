//! The painter's algorithm: blended objects and glass from back to front. Glass refracts a copy of what was drawn
//! before it.
//!
//! Sorting is by object, so blended surfaces that cross each other come out in the wrong order somewhere, and glass
//! cannot show what is off the screen.

use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::gpu::shaders::copy;
use crate::gpu::{Frame, Image, Sampler};
use crate::prepare::MeshKey;
use crate::render::assets::GpuObject;
use crate::render::draw::{ForwardShading, TransmissionSources, View, ViewTargets, sort_key};

/// Each layer of glass behind glass costs a copy of the picture.
const MAX_GLASS_LAYERS: usize = 4;

pub fn draw(
    frame: &mut Frame,
    shading: ForwardShading,
    targets: &mut ViewTargets,
    objects: Vec<&GpuObject>,
) -> Result<()> {
    for (index, layer) in layers(objects, shading.view).iter().enumerate().filter(|(_, layer)| !layer.is_empty()) {
        let source = (index > 0).then(|| transmission_source(frame, targets)).transpose()?;
        let program = &frame.program(shading.bindings(source.as_ref()));
        let mut pass = targets.begin(frame, if index == 0 { "blended" } else { "transmission" })?;
        shading.mesh_pass(program, |object| shading.state(object)).draw_in_order(&mut pass, layer)?;
        pass.finish()?;
    }
    Ok(())
}

pub fn is_glass(object: &GpuObject) -> bool {
    object.key.has(MeshKey::TRANSMISSION)
}

pub fn back_to_front(objects: &mut [&GpuObject], view: &View) {
    objects.sort_by_cached_key(|object| {
        // Glass is sorted by its near side, so that a vessel comes after its contents.
        let distance = view.desc.viewpoint.view_depth(object.bounds().centre())
            - if is_glass(object) { object.bounds().half_extent().min_element() } else { 0.0 };
        (!object.key.has(MeshKey::SHADOW_CATCHER), sort_key(-distance))
    });
}

/// Splits the sorted objects into layers, between which the picture is copied for glass to refract. A new layer starts
/// wherever glass overlaps an object of the current one. The first layer has no copy, and so no glass.
fn layers<'a>(mut objects: Vec<&'a GpuObject>, view: &View) -> Vec<Vec<&'a GpuObject>> {
    back_to_front(&mut objects, view);
    let clip_from_world = view.desc.viewpoint.clip_from_world();
    let mut layers = vec![Vec::new()];
    let mut covered = Vec::<Aabb>::new();
    for object in objects {
        let has_glass = layers.len() > 1;
        let has_room = layers.len() <= MAX_GLASS_LAYERS;
        if is_glass(object) || has_glass && has_room {
            let on_screen = Aabb::around(
                object.bounds().corners().map(|corner| clip_from_world.project_point3(corner).with_z(0.0)),
            );
            let overlaps = || covered.iter().any(|other| !other.intersection(on_screen).is_empty());
            if is_glass(object) && (!has_glass || has_room && overlaps()) {
                layers.push(Vec::new());
                covered.clear();
            }
            covered.push(on_screen);
        }
        layers.last_mut().into_iter().for_each(|layer| layer.push(object));
    }
    layers
}

/// Returns the picture so far, with mips.
fn transmission_source(frame: &mut Frame, targets: &mut ViewTargets) -> Result<Image> {
    if let TransmissionSources::Given(sources) = &mut targets.transmission_sources
        && let Some(source) = sources.next()
    {
        return Ok(source);
    }
    let radiance = targets.resolve(frame)?;
    let source = frame.image("transmission source", radiance.desc().with_mip_chain())?;
    let bindings = copy::Bindings { source: radiance.sampled(Sampler::NEAREST) };
    frame.fullscreen("transmission source", &source.mip(0), bindings, copy::Constants { decode_srgb: false }, &[])?;
    frame.generate_mips(&source)?;
    if let TransmissionSources::Kept(sources) = &mut targets.transmission_sources {
        sources.push(source.clone());
    }
    Ok(source)
}
