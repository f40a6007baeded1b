//! SwiftShader shares no code with lavapipe. Where the two disagree, glanz relies on something that the specification
//! leaves open.

use std::time::{Duration, Instant};

use glanz::settings::{Pipeline, TextureFilter};
use glanz::{Preset, Scene};
use image::RgbaImage;

use crate::sandbox::{Sandbox, expect_status};

/// The mean difference that is allowed, of 255.
const TOLERANCE: f64 = 1.5;
/// SwiftShader snaps vertices to 1/16 of a pixel, and lavapipe to 1/256. In a smaller picture of fine detail, that
/// alone exceeds the tolerance.
const SIZE: &str = "--size 640x360";
/// This includes compiling.
const MAX_TIME: Duration = Duration::from_secs(120);

/// Debian's package `chromium-common` has it here.
fn swiftshader() -> std::ffi::OsString {
    std::env::var_os("GLANZ_SWIFTSHADER").unwrap_or("/usr/lib/chromium/vk_swiftshader_icd.json".into())
}

/// Returns what is wrong, unless the drivers agree or SwiftShader names a feature that it lacks.
fn fault(sandbox: &Sandbox, arguments: &str) -> Option<String> {
    let render = |device: &str| format!("render {arguments} --device {device} -o {device}.png");
    let start = Instant::now();
    let output = sandbox.command(&render("swiftshader")).env("VK_ICD_FILENAMES", swiftshader()).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    if stderr.contains("the feature") {
        return None;
    } else if !output.status.success() || start.elapsed() > MAX_TIME {
        return Some(format!("{arguments}: after {:?}: {stderr}", start.elapsed()));
    }
    expect_status(&mut sandbox.command(&render("lavapipe")), 0);
    let error = mean_difference(&sandbox.picture("swiftshader.png"), &sandbox.picture("lavapipe.png"));
    (error > TOLERANCE).then(|| format!("{arguments}: differs by {error}"))
}

fn mean_difference(a: &RgbaImage, b: &RgbaImage) -> f64 {
    let channels = a.pixels().zip(b.pixels()).flat_map(|(a, b)| (0..3).map(|channel| a[channel].abs_diff(b[channel])));
    channels.map(f64::from).sum::<f64>() / f64::from(3 * a.width() * a.height())
}

fn assert_all_agree(cases: impl IntoIterator<Item = String>) {
    let sandbox = Sandbox::new();
    let faults = Vec::from_iter(cases.into_iter().filter_map(|arguments| fault(&sandbox, &arguments)));
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
#[ignore = "belongs to the long suite"]
fn every_scene_agrees() {
    assert_all_agree(Scene::built_in().into_iter().map(|(name, _)| format!("{name} {SIZE}")));
}

#[test]
#[ignore = "belongs to the long suite"]
fn every_preset_agrees() {
    let fewer_samples = "--set raytrace.samples=4 --set accumulation.samples=4 --set occlusion.directions=16";
    let presets = Preset::built_in().into_iter().filter(|preset| {
        let mut settings = glanz::Settings::default();
        settings.apply(preset);
        // The specification leaves the method of anisotropic filtering to the driver.
        settings.pipeline != Pipeline::Software && settings.textures.filter != TextureFilter::Anisotropic
    });
    assert_all_agree(presets.map(|preset| format!("transparency --preset {} {SIZE} {fewer_samples}", preset.name())));
}

/// SwiftShader's compile time is exponential in some shapes of code, so this gives the tracers every lobe and map.
#[test]
#[ignore = "belongs to the long suite"]
fn the_largest_tracers_compile_in_time() {
    let slots = "color metallic_roughness normal occlusion emissive specular specular_color clearcoat clearcoat_roughness \
                 clearcoat_normal sheen sheen_roughness transmission thickness anisotropy iridescence iridescence_thickness \
                 diffuse_transmission diffuse_transmission_color";
    let maps: String = slots.split(' ').map(|slot| format!("material.textures.{slot}.pattern = 'noise'\n")).collect();
    let sandbox = Sandbox::new();
    sandbox.write(
        "all.toml",
        format!("light = [{{ type = 'point', position = [0, 3, 3] }}]\n[[node]]\nshape = 'sphere'\nmaterial.dispersion = 1\n{maps}"),
    );
    for preset in ["raytrace", "pathtrace", "photo"] {
        assert_eq!(fault(&sandbox, &format!("all.toml --preset {preset} --size 64x64 --set raytrace.samples=2")), None);
    }
}

#[test]
#[ignore = "belongs to the long suite"]
fn the_doctor_finds_nothing_wrong() {
    expect_status(Sandbox::new().command("doctor").env("VK_ICD_FILENAMES", swiftshader()), 0);
}
