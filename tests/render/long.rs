//! Every built-in scene and preset on a device with the specification's minimum. `scripts/test --long` runs these.

use glanz::settings::Pipeline;
use glanz::{Error, Preset, Scene, Settings, Shot};

use crate::common::TestRenderer;
use crate::devices::minimal_renderer;
use crate::messages;
use crate::sweep::cheap_settings;

/// The mean difference that is allowed, of 255.
const TOLERANCE: f32 = 0.5;
/// The specification leaves the triangles inside a patch to the device, so the host's differ from them.
const TESSELLATED_TOLERANCE: f32 = 1.5;

/// Returns what is wrong, unless the pictures agree, or the minimal device names a feature that it lacks.
fn fault(renderers: &mut [TestRenderer; 2], scene: &Scene, settings: Settings) -> Option<String> {
    let mut shot = Shot::new([192, 108]);
    let mut counting = settings.clone();
    counting.debug.statistics = settings.pipeline != Pipeline::Software;
    shot.settings = Some(counting);
    let expected = renderers[0].render(scene, &shot);
    shot.settings = Some(settings);
    let is_tessellated =
        renderers[0].report().passes.iter().any(|pass| pass.primitives.is_some_and(|[given, made]| made > 2 * given));
    let tolerance = if is_tessellated { TESSELLATED_TOLERANCE } else { TOLERANCE };
    messages::take();
    match renderers[1].try_render(scene, &shot) {
        Ok(_) if messages::take().iter().any(|line| line.contains("left out")) => None,
        Ok(found) => Some(found.mean_difference(&expected))
            .filter(|&error| error > tolerance)
            .map(|error| format!("differs by {error}")),
        Err(Error::Unsupported(text)) if text.contains("needs the feature") => None,
        Err(error) => Some(error.to_string()),
    }
}

#[test]
#[ignore = "belongs to the long suite"]
fn every_scene_is_the_same_on_a_minimal_device() {
    let renderers = &mut [TestRenderer::new(), minimal_renderer()];
    let faults = Vec::from_iter(Scene::built_in().into_iter().filter_map(|(name, _)| {
        let scene = Scene::open(name).unwrap();
        Some(format!("{name}: {}", fault(renderers, &scene, scene.settings().clone())?))
    }));
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
#[ignore = "belongs to the long suite"]
fn every_preset_is_the_same_on_a_minimal_device_or_is_refused() {
    let renderers = &mut [TestRenderer::new(), minimal_renderer()];
    let scene = crate::mixed_scene::mixed_scene("none", &[]);
    let faults = Vec::from_iter(Preset::built_in().iter().filter_map(|preset| {
        Some(format!("{}: {}", preset.name(), fault(renderers, &scene, cheap_settings(&scene, preset))?))
    }));
    assert!(faults.is_empty(), "{faults:#?}");
}
