//! Injects an out-of-memory error at each allocation, and a lost device at each submission.

use std::sync::atomic::Ordering::Relaxed;

use glanz::{DeviceOptions, Error, Renderer, Scene, Shot};

use crate::common::{TestRenderer, display_shot, linear_shot, nodes, scene};
use crate::mixed_scene::{CHEAP_SETTINGS, MIRROR, mixed_scene};

#[derive(Debug, Default)]
struct StepCounts {
    allocations: u32,
    submissions: u32,
}

/// Makes each allocation and each submission fail in turn while a new scene is drawn.
fn fail_each_step(new_scene: impl Fn() -> Scene, shot: &Shot) -> StepCounts {
    let options = DeviceOptions::default();
    let mut renderer = TestRenderer::with(&options);
    let expected = renderer.render(&new_scene(), shot);
    let mut counts = StepCounts::default();
    let mut first_bytes = None;
    for step in 1.. {
        // Failing at once empties the pools, so that every attempt takes the same steps.
        options.failing_step.store(1, Relaxed);
        assert!(matches!(renderer.inner().render(&new_scene(), shot), Err(Error::OutOfMemory(_))));

        let scene = new_scene();
        options.failing_step.store(step, Relaxed);
        match renderer.inner().render(&scene, shot) {
            Err(Error::OutOfMemory(_)) => {
                counts.allocations += 1;
                assert!(renderer.render(&scene, shot) == expected, "after step {step} the picture is wrong");
                let bytes = renderer.report().memory_bytes;
                // Up to two staging chunks may be idle.
                assert!(bytes <= *first_bytes.get_or_insert(bytes) + (2 << 20), "after step {step}: {bytes} bytes");
            }
            Err(Error::Device(text)) => {
                counts.submissions += 1;
                assert!(text.contains("DEVICE_LOST"), "step {step}: {text}");
                assert!(renderer.refusal(&scene, shot).contains("only a new renderer"), "after step {step}");
                // Dropping the old renderer checks it for leaks.
                renderer = TestRenderer::with(&options);
            }
            Ok(_) => {
                assert_eq!(options.failing_step.swap(0, Relaxed), 1, "the failure of step {step} went unreported");
                break;
            }
            Err(other) => panic!("step {step}: {other}"),
        }
    }
    counts
}

#[test]
fn any_step_of_a_frame_may_fail() {
    let new_scene = || {
        scene(&[
            "light = [{ type = 'directional', direction = [1, -2, -1] }]",
            &nodes(&[
                "shape = 'plane', scale = 2, material.textures.color = { checker = ['#f00', 'white'] }",
                "shape = 'box', material = { unlit = true, opacity = 0.5 }",
            ]),
        ])
    };
    let changes = ["shadows.technique=map", "culling.method=gpu", "antialiasing.technique=msaa", "bloom.enabled=true"];
    let StepCounts { allocations, submissions } =
        fail_each_step(new_scene, &display_shot([16; 2], &[&CHEAP_SETTINGS[..], &changes].concat()));
    assert!(allocations > 20 && submissions > 3, "{allocations} and {submissions}");
}

#[test]
#[ignore = "takes minutes"]
fn any_step_of_any_pipeline_may_fail() {
    for changes in [
        &[
            "pipeline=deferred",
            "occlusion.technique=ssao",
            "shadows.technique=volume",
            "transparency.technique=peeling",
        ][..],
        &["shadows.technique=raytraced", "antialiasing.technique=quincunx", "stereo.mode=anaglyph"],
        &["pipeline=pathtrace"],
    ] {
        let counts = fail_each_step(
            || mixed_scene("none", &[MIRROR]),
            &display_shot([16; 2], &[&CHEAP_SETTINGS, changes].concat()),
        );
        println!("{changes:?}: {counts:?}");
    }
}

#[test]
fn any_step_of_starting_or_of_preparing_an_environment_may_fail() {
    let scene = scene(&["environment = 'sky'", "node = [{ shape = 'box' }]"]);
    let shot = linear_shot([4; 2], &[]);
    let mut options = DeviceOptions::default();
    options.validate = true;
    let expected = TestRenderer::new().render(&scene, &shot).pixels;
    for step in 1.. {
        options.failing_step.store(step, Relaxed);
        let mut renderer = match Renderer::with_options(&options) {
            Err(Error::OutOfMemory(_) | Error::Device(_)) => continue,
            started => started.unwrap(),
        };
        let error = renderer.render(&scene, &shot).unwrap_err();
        if matches!(error, Error::OutOfMemory(_)) {
            let picture = renderer.render(&scene, &shot).unwrap();
            assert_eq!(picture.linear().unwrap(), bytemuck::cast_slice::<_, f32>(&expected), "after step {step}");
        }
        renderer.close().unwrap();
        // The environment is uploaded in a submission of its own, which is the last step of interest.
        if matches!(error, Error::Device(_)) {
            return assert!(step > 10, "{step}");
        }
    }
}

#[test]
fn running_out_of_memory_frees_what_the_failed_picture_took() {
    let options = DeviceOptions::default();
    let scene = scene(&["node = [{ shape = 'box' }]"]);
    let mut renderer = TestRenderer::with(&options);
    renderer.display(&scene, 8, &[]);
    let before = renderer.report().memory_bytes;
    // The third allocation comes after the colour and depth targets, which take 768 KiB. A larger picture
    // would be drawn again in tiles.
    options.failing_step.store(3, Relaxed);
    assert!(renderer.refusal(&scene, &display_shot([256; 2], &[])).contains("out of memory"));
    renderer.display(&scene, 8, &[]);
    assert!(renderer.report().memory_bytes <= before);
}
