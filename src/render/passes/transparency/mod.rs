//! Transparent objects. The chosen technique draws those that it supports, and the rest are sorted and drawn after
//! them. The two techniques that are too small for a file of their own are here: unsorted blending and screen-door
//! transparency.

mod depth_peeling;
mod sorted;
mod weighted_oit;

use crate::Result;
use crate::gpu::shaders::LIGHTING_SCREEN_DOOR;
use crate::gpu::{Frame, PipelineState};
use crate::prepare::MeshKey;
use crate::render::assets::GpuObject;
use crate::render::draw::{ForwardShading, ViewTargets};
use crate::scene::operations::BlendMode;
use crate::settings::{Transparency, TransparencyTechnique as Technique};

pub fn draw(
    frame: &mut Frame,
    shading: ForwardShading,
    targets: &mut ViewTargets,
    mut objects: Vec<&GpuObject>,
    settings: &Transparency,
) -> Result<()> {
    let technique = settings.technique;
    let is_supported = |object: &mut &GpuObject| match (technique, object.operations().blend) {
        _ if sorted::is_glass(object) => false,
        (Technique::Unsorted | Technique::Peeling, _) => true,
        (Technique::ScreenDoor, mode) => mode == BlendMode::Alpha,
        (Technique::Weighted, mode) => matches!(mode, BlendMode::Alpha | BlendMode::Premultiplied),
        (Technique::Sorted, _) => false,
    };
    // The shadow catcher lies under everything, so it goes first whatever the technique.
    let ground = objects.extract_if(.., |object| object.key.has(MeshKey::SHADOW_CATCHER)).collect();
    sorted::draw(frame, shading, targets, ground)?;
    let supported: Vec<_> = objects.extract_if(.., is_supported).collect();
    match technique {
        _ if supported.is_empty() => {}
        Technique::Sorted => {}
        Technique::Unsorted => unsorted(frame, shading, targets, &supported)?,
        Technique::ScreenDoor => screen_door(frame, shading, targets, &supported)?,
        Technique::Weighted => weighted_oit::draw(frame, shading, targets, &supported)?,
        Technique::Peeling => depth_peeling::draw(frame, shading, targets, supported, settings.layers)?,
    }
    sorted::draw(frame, shading, targets, objects)
}

/// Blends in the scene's order, so whatever is drawn last looks nearest.
fn unsorted(
    frame: &mut Frame,
    shading: ForwardShading,
    targets: &mut ViewTargets,
    objects: &[&GpuObject],
) -> Result<()> {
    let mut pass = targets.begin(frame, "blended")?;
    shading.draw_in_order(&mut pass, objects, |state| state)?;
    pass.finish()
}

/// Discards fragments in a pattern instead of blending, so the depth test settles the order. The pattern is visible,
/// and an object's back faces are hidden by its front faces.
fn screen_door(
    frame: &mut Frame,
    shading: ForwardShading,
    targets: &mut ViewTargets,
    objects: &[&GpuObject],
) -> Result<()> {
    let mut pass = targets.begin(frame, "screen door")?;
    shading.draw_in_order(&mut pass, objects, |mut state| {
        state.key = state.key.with(MeshKey::INSTANCE_IDS);
        state.constants.lighting |= LIGHTING_SCREEN_DOOR;
        state.with_pipeline(|pipeline| PipelineState { blend: None, depth_write: true, ..pipeline })
    })?;
    pass.finish()
}
