//! `glanz render`: each option has its effect on the picture.

use image::RgbaImage;

use crate::sandbox::{ROOF, Sandbox, expect_status};

const SQUARE: &str = "square.toml --size 32x32 --preset plain";
/// Linear 0.5, in sRGB.
const RED: [u8; 4] = [188, 0, 0, 255];

/// The bounds of the pixels that differ from the top left one, as inclusive `[left, right, top, bottom]`.
pub fn drawn_bounds(picture: &RgbaImage) -> [u32; 4] {
    let drawn = picture.enumerate_pixels().filter(|(.., pixel)| **pixel != picture[(0, 0)]);
    drawn.fold([u32::MAX, 0, u32::MAX, 0], |[l, r, t, b], (x, y, _)| [l.min(x), r.max(x), t.min(y), b.max(y)])
}

fn assert_color(found: [u8; 4], expected: [u8; 4]) {
    assert!(found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 1), "{found:?}");
}

#[test]
fn camera_options_move_the_square_to_the_expected_pixels() {
    let sandbox = Sandbox::new();
    for (options, expected) in [
        ("", [8, 23, 8, 23]),
        ("--eye -1,0,4 --target -1,0,0", [16, 23, 12, 19]),
        ("--eye -1,0,4 --target -1,0,0 --up -1,0,0", [12, 19, 16, 23]),
        ("--intrinsics 8,16,9.5,19.5", [6, 13, 12, 27]),
        ("--orthographic=16", [14, 17, 14, 17]),
    ] {
        assert_eq!(drawn_bounds(&sandbox.render(&format!("{SQUARE} {options}"))), expected, "{options}");
    }
}

#[test]
fn settings_stack_from_scene_through_presets_to_set() {
    let sandbox = Sandbox::new();
    let scene = String::from_utf8(sandbox.read("square.toml")).unwrap();
    sandbox.write("square.toml", scene + "settings.tonemap.exposure = -1");
    sandbox.write("darker.toml", "tonemap.exposure = -2");
    sandbox.write("darkest.toml", "tonemap.exposure = -3");
    for (options, red) in [
        ("", 137),
        ("--preset darkest.toml --preset darker.toml", 99),
        ("--set tonemap.exposure=0 --preset darker.toml", RED[0]),
    ] {
        assert_color(sandbox.render(&format!("{SQUARE} {options}"))[(16, 16)].0, [red, 0, 0, 255]);
    }
}

#[test]
fn a_background_is_reproduced_exactly() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.render("square.toml --size 32x32 --background #336699")[(0, 0)].0, [0x33, 0x66, 0x99, 255]);
    let cut_out = sandbox.render(&format!("{SQUARE} --background transparent"));
    assert_eq!(cut_out[(0, 0)][3], 0);
    assert_color(cut_out[(16, 16)].0, RED);
}

#[test]
fn an_exr_holds_radiance_before_exposure() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("render {SQUARE} --set tonemap.exposure=3 --background transparent --validate -o out.exr"));
    let picture = image::open(sandbox.path("out.exr")).unwrap().into_rgba32f();
    assert_eq!([picture[(16, 16)].0, picture[(0, 0)].0], [[0.5, 0.0, 0.0, 1.0], [0.0; 4]]);
}

#[test]
fn sixteen_bit_output_is_more_precise_than_eight_bit() {
    let sandbox = Sandbox::new();
    let expected = 65535.0 * (1.055 * 0.5f64.powf(1.0 / 2.4) - 0.055);
    for (name, pipeline) in [("deep.png", "forward"), ("deep.tiff", "software")] {
        sandbox.run(&format!(
            "render {SQUARE} --preset {pipeline} --set tonemap.dither=true --bit-depth 16 --validate -o {name}"
        ));
        let picture = image::open(sandbox.path(name)).unwrap();
        let [red, green, _] = picture.as_rgb16().unwrap()[(16, 16)].0;
        assert!((f64::from(red) - expected).abs() < 8.0 && green == 0, "{name}: {red}, not {expected}");
    }
}

#[test]
fn one_render_writes_an_aov_in_every_format_with_row_0_on_top() {
    let sandbox = Sandbox::new();
    sandbox.write("roof.toml", ROOF);
    // The camera is rolled so that the shadow covers the top two rows.
    sandbox.render("roof.toml --size 4x8 --up -1,0,0 --aov shadow=s.npy --aov shadow=s.exr --aov shadow=s.png");
    let expected: Vec<f32> = (0..32).map(|pixel| f32::from(pixel >= 8)).collect();
    let npy = sandbox.read("s.npy");
    assert!(String::from_utf8_lossy(&npy).contains("'shape': (8, 4)"));
    let numbers = npy[128..].as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
    let [exr, png] = ["s.exr", "s.png"].map(|name| image::open(sandbox.path(name)).unwrap().into_rgb32f());
    let [exr, png] = [exr, png].map(|picture| picture.pixels().map(|pixel| pixel[0]).collect());
    for found in [numbers, exr, png] as [Vec<f32>; 3] {
        assert!(found.len() == 32 && found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-5), "{found:?}");
    }
}

#[test]
fn a_bare_model_fills_the_picture_and_gives_the_same_bytes_twice() {
    let sandbox = Sandbox::new();
    for extension in ["png", "exr"] {
        let [first, second] = ["first", "second"].map(|name| {
            sandbox.run(&format!("render tetrahedron.obj --size 100x100 -o {name}.{extension}"));
            sandbox.read(&format!("{name}.{extension}"))
        });
        assert!(first == second, "two {extension} files differ");
    }
    let [left, right, top, bottom] = drawn_bounds(&image::open(sandbox.path("first.png")).unwrap().into_rgba8());
    assert!(left.min(top) >= 5 && right.max(bottom) < 95 && (right - left).max(bottom - top) > 80);
}

#[test]
fn an_empty_scene_gives_its_background_and_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("empty.toml", "background = 'white'");
    let errors = expect_status(&mut sandbox.command("render empty.toml --size 4x4 --validate -o out.png"), 0).stderr;
    assert!(errors.contains("warning: empty.toml: there is nothing to draw"), "{errors}");
    assert_eq!(image::open(sandbox.path("out.png")).unwrap().as_bytes(), [255; 4 * 4 * 3]);
}

#[test]
fn every_preset_draws_under_validation() {
    let sandbox = Sandbox::new();
    for preset in glanz::Preset::built_in() {
        let picture = sandbox.render(&format!("square.toml --size 32x32 --preset {}", preset.name()));
        // This pixel is off the diagonal, where the wireframe preset draws an edge.
        let [red, green, blue, _] = picture[(16, 12)].0;
        assert!(red > 2 * green.max(blue), "{} lost the red square", preset.name());
    }
}
