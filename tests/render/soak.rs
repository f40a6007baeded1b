//! Soak tests: memory stays flat, and a frame in the steady state creates no Vulkan objects.

use std::sync::atomic::Ordering::Relaxed;

use glanz::{DeviceOptions, Preset, Renderer, Scene, Shot};

use crate::common::{TestRenderer, display_shot, scene, settings};
use crate::mixed_scene::{CHEAP_SETTINGS, MIRROR, mixed_scene};
use crate::resident::resident_bytes;

#[test]
fn a_steady_frame_creates_no_vulkan_object() {
    let options = DeviceOptions::default();
    let mut scene = mixed_scene("none", &[]);
    let mut renderer = TestRenderer::with(&options);
    for changes in [
        &["shadows.technique=map", "occlusion.technique=ssao", "bloom.enabled=true"][..],
        &["antialiasing.technique=rotated-grid", "stereo.mode=anaglyph"],
    ] {
        let shot = display_shot([16; 2], &[&CHEAP_SETTINGS, changes].concat());
        let mut objects_created = |frames: std::ops::Range<u32>| {
            for frame in frames {
                scene.set_time(Some(0.1 * f64::from(frame)));
                renderer.render(&scene, &shot);
            }
            options.objects_made.swap(0, Relaxed)
        };
        assert!(objects_created(0..4) > 0);
        assert_eq!(objects_created(4..10), 0, "{changes:?}");
    }
}

/// Repeats `round`. After the first fifth of the rounds, the device's memory must not grow at all. Returns how many
/// bytes the process has grown by since then.
fn soak(renderer: &mut Renderer, rounds: u32, mut round: impl FnMut(&mut Renderer)) -> u64 {
    let mut after = |rounds| {
        (0..rounds).for_each(|_| round(renderer));
        (renderer.last_frame().memory_bytes, resident_bytes(std::process::id()).unwrap_or(0))
    };
    let warm_up = (rounds / 5).max(2);
    let [(device, host), (last_device, last_host)] = [after(warm_up), after(rounds - warm_up)];
    println!("device: {device} then {last_device} bytes; process: {host} then {last_host} bytes");
    assert!(last_device <= device, "the device's memory grew from {device} to {last_device} bytes");
    last_host.saturating_sub(host)
}

/// Each round draws every preset at five sizes.
fn soak_with_changes(renderer: &mut Renderer, mut scene: Scene, presets: &[&str], rounds: u32) -> u64 {
    let mut frame = 0;
    let settings = Vec::from_iter(presets.iter().map(|name| {
        let mut settings = settings(&CHEAP_SETTINGS);
        settings.apply(&Preset::open(name).unwrap());
        settings.raytrace.samples = 1;
        settings
    }));
    soak(renderer, rounds, |renderer| {
        for (settings, size) in settings.iter().flat_map(|settings| (1..=5).map(move |size| (settings, size))) {
            let mut shot = Shot::new([3 * size, 17 - 2 * size]);
            shot.settings = Some(settings.clone());
            frame += 1;
            scene.set_time(Some(f64::from(frame % 97) / 97.0));
            renderer.render(&scene, &shot).unwrap();
        }
    })
}

fn soak_with_loads(renderer: &mut Renderer, new_scene: impl Fn() -> Scene, loads: u32) -> u64 {
    let shot = display_shot([8; 2], &[]);
    soak(renderer, loads, |renderer| drop(renderer.render(&new_scene(), &shot).unwrap()))
}

/// Other tests share this process, so only the device's memory is checked.
#[test]
fn the_devices_memory_stays_flat() {
    let mut renderer = TestRenderer::new();
    let new_scene =
        || scene(&["node = [{ shape = 'box', material.textures.color = { checker = ['black', 'white'] } }]"]);
    soak_with_changes(renderer.inner(), new_scene(), &["plain", "deferred", "cull-gpu", "msaa"], 6);
    soak_with_loads(renderer.inner(), new_scene, 20);
}

/// The allowance for the allocator's own fluctuations. A leak of one KiB a frame would be twice as much.
const SLACK_BYTES: u64 = 4 << 20;

#[test]
#[ignore = "takes minutes, and needs the process to itself"]
fn ten_thousand_frames_hold_memory_flat() {
    let presets =
        ["plain", "deferred", "cull-gpu", "msaa", "pcf", "volume", "raytraced", "peeling", "bloom", "raytrace"];
    let mut renderer = Renderer::new().unwrap();
    assert!(soak_with_changes(&mut renderer, mixed_scene("none", &[MIRROR]), &presets, 200) < SLACK_BYTES);
    renderer.close().unwrap();
}

#[test]
#[ignore = "takes minutes, and needs the process to itself"]
fn five_hundred_loads_hold_memory_flat() {
    let mut renderer = Renderer::new().unwrap();
    assert!(soak_with_loads(&mut renderer, || mixed_scene("studio", &[MIRROR]), 500) < SLACK_BYTES);
    renderer.close().unwrap();
}
