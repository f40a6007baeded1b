//! The painter's algorithm: blended objects and glass from back to front. Glass refracts a copy of what was drawn
//! before it.
//!
//! Sorting is by object, so blended surfaces that cross each other come out in the wrong order somewhere, and glass
//! cannot show what is off the screen.

use crate::Result;
use crate::geometry::bounds::Aabb;
use crate::gpu::shaders::*;
use crate::gpu::{Frame, Image, Sampler};
use crate::render::canvas::Canvas;
use crate::render::draw;
use crate::render::object::Object;
use crate::render::shading::Shading;
use crate::render::view::View;

/// Each layer of glass behind glass costs a copy of the picture.
const MOST_GLASS_LAYERS: usize = 4;

pub fn draw(frame: &mut Frame, shading: Shading, canvas: &mut Canvas, objects: Vec<&Object>) -> Result<()> {
    for (index, layer) in layers(objects, shading.view).iter().enumerate().filter(|(_, layer)| !layer.is_empty()) {
        let backdrop = (index > 0).then(|| copy_backdrop(frame, canvas)).transpose()?;
        let program = &frame.program(shading.bindings(backdrop.as_ref()))?;
        let mut pass = canvas.begin(frame, if index == 0 { "blended" } else { "glass" })?;
        shading.brush(program, |object: &Object| shading.style(object)).in_order(&mut pass, layer)?;
        pass.finish()?;
    }
    Ok(())
}

pub fn is_glass(object: &Object) -> bool {
    object.variant.has(FEATURE_TRANSMISSION)
}

pub fn back_to_front(objects: &mut [&Object], view: &View) {
    objects.sort_by_cached_key(|object| {
        // A vessel must come after what it holds, so glass counts from its near side.
        let distance = view.point.view_depth(object.bounds.centre())
            - if is_glass(object) { object.bounds.half_extent().min_element() } else { 0.0 };
        (!object.variant.has(FEATURE_SHADOW_CATCHER), draw::sortable(-distance))
    });
}

/// Starts a new layer wherever glass covers something that its backdrop would lack. The first layer has no backdrop,
/// and so no glass.
fn layers<'a>(mut objects: Vec<&'a Object>, view: &View) -> Vec<Vec<&'a Object>> {
    back_to_front(&mut objects, view);
    let clip_from_world = view.point.clip_from_world();
    let (mut layers, mut covered) = (vec![Vec::new()], Vec::<Aabb>::new());
    for object in objects {
        let has_glass = layers.len() > 1;
        let has_room = layers.len() <= MOST_GLASS_LAYERS;
        if is_glass(object) || has_glass && has_room {
            let on_screen =
                Aabb::around(object.bounds.corners().map(|corner| clip_from_world.project_point3(corner).with_z(0.0)));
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

fn copy_backdrop(frame: &mut Frame, canvas: &Canvas) -> Result<Image> {
    let radiance = canvas.resolved(frame)?;
    let backdrop = frame.image("backdrop", radiance.desc().with_mip_chain())?;
    let bindings = copy::Bindings { source: radiance.sampled(Sampler::NEAREST) };
    frame.fullscreen("backdrop", &backdrop.mip(0), bindings, copy::Constants { decode_srgb: false }, &[])?;
    frame.generate_mips(&backdrop)?;
    Ok(backdrop)
}
