//! Surfaces that others show through. A technique takes the objects that it can, and the rest are sorted after them.
//! The two that need no file of their own are here: no order at all, and the screen door.

mod peeling;
mod sorted;
mod weighted;

use crate::Result;
use crate::gpu::shaders::{FEATURE_LABELS, FEATURE_SHADOW_CATCHER, LIGHTING_SCREEN_DOOR};
use crate::gpu::{Frame, PipelineState};
use crate::render::canvas::Canvas;
use crate::render::object::Object;
use crate::render::shading::Shading;
use crate::scene::operations::BlendMode;
use crate::settings::TransparencyTechnique as Technique;

pub fn draw(frame: &mut Frame, shading: Shading, canvas: &mut Canvas, mut objects: Vec<&Object>) -> Result<()> {
    let technique = shading.job.settings.transparency.technique;
    let takes = |object: &mut &Object| match (technique, object.operations().blend) {
        _ if sorted::is_glass(object) => false,
        (Technique::Unsorted | Technique::Peeling, _) => true,
        (Technique::ScreenDoor, mode) => mode == BlendMode::Alpha,
        (Technique::Weighted, mode) => matches!(mode, BlendMode::Alpha | BlendMode::Premultiplied),
        (Technique::Sorted, _) => false,
    };
    // The ground is under everything, whatever the technique.
    let ground = objects.extract_if(.., |object| object.variant.has(FEATURE_SHADOW_CATCHER)).collect();
    sorted::draw(frame, shading, canvas, ground)?;
    let taken: Vec<_> = objects.extract_if(.., takes).collect();
    match technique {
        _ if taken.is_empty() => {}
        Technique::Sorted | Technique::Unsorted => unsorted(frame, shading, canvas, &taken)?,
        Technique::ScreenDoor => screen_door(frame, shading, canvas, &taken)?,
        Technique::Weighted => weighted::draw(frame, shading, canvas, &taken)?,
        Technique::Peeling => peeling::draw(frame, shading, canvas, taken)?,
    }
    sorted::draw(frame, shading, canvas, objects)
}

/// Whatever is drawn last looks nearest.
fn unsorted(frame: &mut Frame, shading: Shading, canvas: &mut Canvas, objects: &[&Object]) -> Result<()> {
    let mut pass = canvas.begin(frame, "blended")?;
    shading.in_order(&mut pass, objects, |style| style)?;
    pass.finish()
}

/// The depth test settles the order, at the price of a visible pattern. An object's own far side hides behind its near one.
fn screen_door(frame: &mut Frame, shading: Shading, canvas: &mut Canvas, objects: &[&Object]) -> Result<()> {
    let mut pass = canvas.begin(frame, "screen door")?;
    shading.in_order(&mut pass, objects, |mut style| {
        style.variant = style.variant.with(FEATURE_LABELS);
        style.constants.lighting |= LIGHTING_SCREEN_DOOR;
        style.with_state(|state| PipelineState { blend: None, depth_write: true, ..state })
    })?;
    pass.finish()
}
