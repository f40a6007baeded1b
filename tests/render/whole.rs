//! Whole frames: presets, built-in scenes, odd input and the report.

use glanz::{Camera, Preset, Scene, Shot};

use crate::rig::{Rig, scene, shot};

#[test]
fn every_preset_draws_the_showcase() {
    let (mut rig, scene) = (Rig::new(), Scene::open("showcase").unwrap());
    let mut drawn = Vec::new();
    for preset in Preset::built_in() {
        let (mut shot, mut settings) = (Shot::new([48, 27]), scene.settings().clone());
        settings.apply(&preset);
        // Enough to run every pass of the costly ones.
        if settings.pipeline != glanz::settings::Pipeline::Software {
            settings.occlusion.directions = 20;
            settings.shadows.resolution = 256;
            settings.accumulation.samples = 2;
            settings.raytrace.samples = 2;
        }
        // Many only name a default.
        if drawn.contains(&settings) {
            continue;
        }
        drawn.push(settings.clone());
        shot.settings = Some(settings);
        let frame = rig.shoot(&scene, &shot);
        let brightness: Vec<_> = frame.pixels.iter().map(|pixel| pixel.y as u8).collect();
        assert!(brightness.iter().max().unwrap() - brightness.iter().min().unwrap() > 60, "{} is blank", preset.name());
    }
}

#[test]
fn a_renderer_gives_the_same_bytes_whatever_it_drew_before() {
    let (lights, shapes) = (Scene::open("lights").unwrap(), Scene::open("shapes").unwrap());
    let mut rig = Rig::new();
    let first = rig.shoot(&lights, &Shot::new([64, 36]));
    rig.shoot(&shapes, &Shot::new([33, 70]));
    drop(shapes);
    assert!(rig.shoot(&lights, &Shot::new([64, 36])) == first);
}

#[test]
fn degenerate_scenes_and_sizes_are_drawn_or_refused() {
    let mut rig = Rig::new();
    let surroundings = "environment = 'studio'\nlight = [{ type = 'point', position = [0, 0, 0] }, { type = 'directional', direction = [1, 0, 0] }]";
    for node in [
        "",
        "{ shape = 'box', scale = 0 }",
        "{ shape = 'plane' }",
        "{ mesh = { mode = 'points', positions = [[0, 0, 0]] } }",
    ] {
        let scene = scene(&[surroundings, &format!("node = [{node}]")]);
        for side in [1, 7] {
            let frame = rig.linear(
                &scene,
                side,
                &["shadows.technique=map", "shadows.resolution=64", "occlusion.technique=ssao", "ground.enabled=true"],
            );
            assert_eq!(frame.size, [side; 2]);
        }
    }
    let mut blind = shot([4; 2], false, &[]);
    blind.camera = Some(Camera::looking([1.0; 3], [1.0; 3]));
    assert!(rig.refusal(&scene(&[]), &blind).contains("eye is on its target"));
    for size in [[0, 4], [4, 1 << 20]] {
        let error = rig.renderer().render(&scene(&[]), &shot(size, false, &[])).unwrap_err();
        assert!(error.to_string().contains(&format!("{}x{}", size[0], size[1])));
    }
}

#[test]
fn the_report_lists_passes_in_order_with_their_barriers() {
    let mut rig = Rig::new();
    let scene = scene(&["light = [{ type = 'directional', direction = [0, -1, 0] }]", "node = [{ shape = 'box' }]"]);
    rig.display(&scene, 16, &["shadows.technique=map"]);
    let passes = &rig.report().passes;
    assert_eq!(
        passes.iter().map(|pass| &pass.name).collect::<Vec<_>>(),
        ["shadow map", "forward", "tone map", "read-back"]
    );
    let shadow = passes[1].barriers.iter().find(|barrier| barrier.starts_with("shadow maps")).unwrap();
    assert!(shadow.contains("DEPTH_STENCIL_ATTACHMENT_OPTIMAL -> SHADER_READ_ONLY_OPTIMAL"), "{shadow}");
}
