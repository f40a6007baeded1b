//! The features that work without a Vulkan driver.

use crate::sandbox::{Sandbox, Streams, expect_status};

fn without_a_driver(sandbox: &Sandbox, arguments: &str, status: i32) -> Streams {
    let missing_driver = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].map(|name| (name, sandbox.path("gone.json")));
    expect_status(sandbox.command(&format!("{arguments} --size 32x32")).envs(missing_driver), status)
}

#[test]
fn the_advice_for_a_missing_driver_gives_a_picture_and_one_warning_about_missing_features() {
    let sandbox = Sandbox::new();
    assert!(without_a_driver(&sandbox, "render square.toml -o out.png", 1).stderr.contains("--set pipeline=software"));
    let warnings =
        without_a_driver(&sandbox, "render square.toml tetrahedron.obj --set pipeline=software -o {model}.png", 0)
            .stderr;
    assert_eq!(
        warnings.matches("Blinn-Phong, and goes without shadows and ambient occlusion").count(),
        1,
        "{warnings}"
    );
    let square = sandbox.picture("square.png");
    assert_eq!((square[(7, 16)].0, square[(8, 16)][2]), ([0, 0, 255, 255], 0));
    assert!((100..212).contains(&sandbox.picture("tetrahedron.png")[(19, 19)][1]), "a bare model is lit");
}

#[test]
fn a_preset_or_a_scene_chooses_the_software_pipeline_for_every_command() {
    let sandbox = Sandbox::new();
    sandbox.write("own.toml", "environment = 'none'\nnode = [{ shape = 'box' }]\nsettings.pipeline = 'software'");
    assert_eq!(without_a_driver(&sandbox, "render square.toml --preset software -o out.png", 0).stderr, "");
    without_a_driver(&sandbox, "render own.toml -o out.png", 0);
    assert!(without_a_driver(&sandbox, "bench own.toml --frames 1", 0).stdout.contains("rasterisation and shading"));
    without_a_driver(&sandbox, "compare square.toml --presets affine --reference software -o report", 0);
    let refusal = without_a_driver(&sandbox, "render own.toml --preset fxaa -o out.png", 2).stderr;
    assert!(refusal.contains("antialiasing.technique = \"fxaa\""), "{refusal}");
}

#[test]
fn a_line_drawing_needs_no_renderer() {
    let sandbox = Sandbox::new();
    without_a_driver(&sandbox, "render square.toml -o out.svg", 0);
    let drawing = String::from_utf8(sandbox.read("out.svg")).unwrap();
    assert!(drawing.contains("d=\"M8,8 8,24 24,24 24,8 8,8\"") && drawing.contains("fill=\"#0000ff\""), "{drawing}");
}
