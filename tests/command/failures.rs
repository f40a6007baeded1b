//! Each failure has the right exit status, says what to do, and leaves no picture behind.

use std::process::Command;

use crate::sandbox::{Sandbox, Streams, expect_status};

fn assert_fails(command: &mut Command, status: i32, advice: &str) {
    let Streams { stdout, stderr } = expect_status(command, status);
    assert!(stdout.is_empty() && stderr.contains(advice), "{command:?}: {stdout}{stderr}");
    assert!(!command.get_current_dir().unwrap().join("out.png").exists());
}

#[test]
fn wrong_usage_exits_with_2() {
    let sandbox = Sandbox::new();
    for (arguments, advice) in [
        ("", "Usage"),
        ("render", "--output"),
        ("render -o out.avif", ".png"),
        ("render -o out.png --size 0x4", "1280x720"),
        ("render -o out.png --eye 1,2", "3 numbers"),
        ("render -o out.png --fov 180", "between 0 and 180"),
        ("render -o out.png --fov 40 --intrinsics 1,1,0,0", "cannot be used with"),
        ("render -o out.png --intrinsics 0,1,0,0", "focal lengths"),
        ("render -o out.png --time nan", "finite"),
        ("render -o out.png --set shadows", "KEY=VALUE"),
        ("render -o out.png --set shadows.filtre=pcf", "did you mean `shadows.filter`?"),
        ("render -o out.png --set shadows.filter=pfc", "did you mean `pcf`?"),
        ("render -o out.png --preset qualty", "did you mean `quality`?"),
        ("render -o out.png --env stuido", "did you mean `studio`?"),
        ("render -o out.png --background #12", "hexadecimal"),
        ("render -o out.png shocase", "did you mean `showcase`?"),
        ("render -o out.png square.toml --eye 0,0,0", "eye is on its target"),
        ("render -o out.png square.toml --up-axis z", "not a bare model"),
        ("render -o out.png tetrahedron.obj --camera 0", "has no camera"),
        ("render -o out.png --aov shadow", "KIND=FILE"),
        ("render -o out.png --aov shade=a.npy", "unknown AOV `shade`"),
        ("render -o out.png --aov shadow=a.jpg", ".npy, .exr, .png"),
        ("render -o out.png --aov shadow=./out.png", "two outputs"),
        ("render -o out.png --aov shadow=a.npy --aov shadow=a.npy", "two outputs"),
        ("render -o out.png square.toml tetrahedron.obj", "Put {model} in the name"),
        ("render -o {model}.png square.toml a/square.obj", "square.toml and a/square.obj both lead to it"),
        ("render -o out.png --turntable 2", "put {frame} in the name"),
        ("render -o out.png --aov id=a.npy --write-camera a.json", "two outputs"),
        ("render -o {fram}.png", "unknown placeholder {fram}"),
        ("render -o {model}.avif", ".png"),
        ("render -o out.png --shard 3/2", "at most N"),
        ("render -o out.png --animate=2:1", "end after it starts"),
        ("render -o out.gif --fps 60", "50 frames a second"),
        ("render -o out.png --format ppm", "goes with `-o -`"),
        ("render -o out.jpg --bit-depth 16", "PNG and TIFF"),
        ("render -o - --shard 1/2", "a stream has no gaps"),
        ("render -o out.png square.toml --pose 2,0,0,0,0,1,0,0,0,0,1,0", "scales"),
        ("bench square.toml square.toml", "unexpected argument"),
        ("rendr", "render"),
        ("bench --frames 0", "--frames"),
    ] {
        assert_fails(&mut sandbox.command(arguments), 2, advice);
    }
}

#[test]
fn bad_files_exit_with_1() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.toml", "\nbackgound = 'white'");
    std::fs::create_dir(sandbox.path("inner")).unwrap();
    sandbox.write("inner/scene.toml", "node = [{ model = '../tetrahedron.obj' }]");
    for (arguments, advice) in [
        ("render -o out.png gone.glb", "gone.glb"),
        ("render -o out.png --env gone.hdr", "gone.hdr"),
        ("render -o out.png bad.toml", "bad.toml: line 2: unknown key `backgound`; did you mean `background`?"),
        ("render -o out.png --preset bad.toml", "bad.toml: line 2: unknown setting"),
        ("render -o gone/out.png gone.glb", "gone/out.png: its folder does not exist"),
        ("render -o out.png --aov shadow=gone/a.npy", "gone/a.npy: its folder does not exist"),
        ("render -o out.png inner/scene.toml --confine inner", "confined"),
    ] {
        assert_fails(&mut sandbox.command(arguments), 1, advice);
    }
}

#[test]
fn an_input_is_never_overwritten() {
    let sandbox = Sandbox::new();
    image::RgbImage::new(2, 1).save(sandbox.path("in.png")).unwrap();
    let before = sandbox.read("in.png");
    sandbox.write("lit.toml", "environment = 'in.png'");
    sandbox.write("painted.toml", "node = [{ shape = 'box', material.textures.color = 'in.png' }]");
    sandbox.write("painted.mtl", "newmtl paint\nmap_Kd in.png");
    sandbox.write("painted.obj", "mtllib painted.mtl\nusemtl paint\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1");
    for input in ["--env in.png", "lit.toml", "painted.toml", "painted.obj"] {
        for output in ["-o ./in.png", "-o out.png --aov shadow=in.png"] {
            assert_fails(&mut sandbox.command(&format!("render {input} {output}")), 2, "is an input");
            assert_eq!(sandbox.read("in.png"), before);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_missing_driver_or_layer_says_what_to_install() {
    let sandbox = Sandbox::new();
    let no_driver = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"].map(|name| (name, sandbox.path("gone.json")));
    for arguments in ["render square.toml -o out.png", "bench square.toml", "info"] {
        assert_fails(sandbox.command(arguments).envs(no_driver.clone()), 1, "mesa-vulkan-drivers");
    }
    expect_status(sandbox.command("info square.toml").envs(no_driver), 0);
    let mut validated = sandbox.command("render square.toml -o out.png --validate");
    assert_fails(validated.env("VK_LAYER_PATH", sandbox.path("gone")), 1, "vulkan-validationlayers");
}

#[cfg(all(feature = "viewer", target_os = "linux"))]
#[test]
fn with_no_display_the_viewer_points_to_render() {
    assert_fails(&mut Sandbox::new().command("view"), 1, "glanz render");
}

#[test]
fn a_closed_pipe_is_not_a_failure() {
    let sandbox = Sandbox::new();
    let closed = || std::io::pipe().unwrap().1;
    assert_eq!(expect_status(sandbox.command("presets").stdout(closed()), 0).stderr, "");
    expect_status(sandbox.command("info gone.glb").stderr(closed()), 1);
}
