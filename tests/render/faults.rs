//! Running out of memory at each allocation, and losing the device at each submission.

use std::sync::atomic::Ordering::Relaxed;

use glanz::{DeviceOptions, Error, Renderer, Scene, Shot};

use crate::medley::{CHEAP, MIRROR, medley};
use crate::rig::{Rig, nodes, scene, shot};

/// Fails each step of drawing a new scene in turn. Returns how many allocations and submissions there were.
fn fail_each_step(new_scene: impl Fn() -> Scene, shot: &Shot) -> [u64; 2] {
    let options = DeviceOptions::default();
    let mut rig = Rig::with(&options);
    let expected = rig.shoot(&new_scene(), shot);
    let (mut counts, mut first_bytes) = ([0; 2], None);
    for step in 1.. {
        // Failing at once empties the pools, so that every attempt takes the same steps.
        options.failing_step.store(1, Relaxed);
        assert!(matches!(rig.renderer().render(&new_scene(), shot), Err(Error::OutOfMemory(_))));

        let scene = new_scene();
        options.failing_step.store(step, Relaxed);
        match rig.renderer().render(&scene, shot) {
            Err(Error::OutOfMemory(_)) => {
                counts[0] += 1;
                assert!(rig.shoot(&scene, shot) == expected, "after step {step} the picture is wrong");
                let bytes = rig.report().memory_bytes;
                // Up to two chunks for uploads may be idle.
                assert!(bytes <= *first_bytes.get_or_insert(bytes) + (2 << 20), "after step {step}: {bytes} bytes");
            }
            Err(Error::Device(text)) => {
                counts[1] += 1;
                assert!(text.contains("DEVICE_LOST"), "step {step}: {text}");
                assert!(rig.refusal(&scene, shot).contains("only a new renderer"), "after step {step}");
                // Dropping a rig checks for leaks.
                rig = Rig::with(&options);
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
    let [allocations, submissions] = fail_each_step(new_scene, &shot([16; 2], false, &[&CHEAP[..], &changes].concat()));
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
        let counts = fail_each_step(|| medley("none", &[MIRROR]), &shot([16; 2], false, &[&CHEAP, changes].concat()));
        println!("{changes:?}: {counts:?} allocations and submissions");
    }
}

#[test]
fn any_step_of_starting_or_of_preparing_an_environment_may_fail() {
    let (scene, shot) = (scene(&["environment = 'sky'", "node = [{ shape = 'box' }]"]), shot([4; 2], true, &[]));
    let mut options = DeviceOptions::default();
    options.validate = true;
    let expected = Rig::new().shoot(&scene, &shot).pixels;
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
        // The environment is sent in a submission of its own.
        if matches!(error, Error::Device(_)) {
            return assert!(step > 10, "{step}");
        }
    }
}

#[test]
fn running_out_of_memory_frees_what_the_failed_picture_took() {
    let (options, scene) = (DeviceOptions::default(), scene(&["node = [{ shape = 'box' }]"]));
    let mut rig = Rig::with(&options);
    rig.display(&scene, 8, &[]);
    let before = rig.report().memory_bytes;
    // After the radiance and the depth, which take 12 MiB.
    options.failing_step.store(3, Relaxed);
    assert!(rig.refusal(&scene, &shot([1024; 2], false, &[])).contains("out of memory"));
    rig.display(&scene, 8, &[]);
    assert!(rig.report().memory_bytes <= before);
}
