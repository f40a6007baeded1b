//! `glanz view` in a real window. After each input, the window must show what `glanz render` draws.

use image::RgbaImage;

use crate::desktop::{Desktop, is_close};
use crate::sandbox::Sandbox;

pub const SCENE: &str = r##"
background = "#204060"
environment = "none"
camera = { eye = [0, 0, 4], fov = 90 }
light = [{ type = "directional", direction = [-1, -2, -3], intensity = 2 }]
node = [
    { shape = "sphere", segments = 32, translation = [-1, 0.5, 0], material.color = "#e04020" },
    { shape = "box", translation = [1.3, -0.4, 0.5], rotation = [20, 30, 0], scale = 0.7 },
]
"##;
const SMALL: &str = "scene.toml --size 240x160 --preset plain";
const ACCENT: [u8; 4] = [255, 170, 60, 255];

fn open(arguments: &str, scale: &str) -> Desktop {
    let sandbox = Sandbox::new();
    sandbox.write("scene.toml", SCENE);
    sandbox.write("config/glanz/presets/dim.toml", "tonemap.exposure = -1");
    Desktop::open(sandbox, arguments, scale)
}

#[test]
fn the_window_follows_resizes_the_mouse_and_the_keys() {
    let mut desktop = open("scene.toml --size 97x203 --preset plain", "2");
    desktop.expect_picture("scene.toml --size 97x203 --preset plain");
    desktop.send_input("windowsize WINDOW 1 1 sleep 0.1 windowsize WINDOW 399 31 windowsize WINDOW 240 160");
    desktop.expect_picture(SMALL);

    // A drag of half the height is a quarter turn, and 20 pixels are one unit at the target.
    desktop.send_input("mousemove 120 80 mousedown 1 mousemove 40 80 mouseup 1 mousedown 3 mousemove 40 100 mouseup 3");
    desktop.expect_picture(&format!("{SMALL} --eye 4,1,0 --target 0,1,0"));
    desktop.send_input("key Return key minus key 4 key 5 key p");
    desktop.expect_picture(&format!("{SMALL} --eye -4.6,0,0 --orthographic --preset dim"));
    desktop.expect_title("scene.toml - dim - glanz");
    desktop.expect_idle();

    // The sphere covers the columns from 77 to 120, and the outline lies just outside them.
    desktop.send_input("key Return mousemove 98 70 click 1");
    let outline = |desktop: &Desktop| {
        let shown = desktop.xvfb.screenshot(0, 240, 160);
        (0..240).filter(|&x| shown[(x, 69)].0 == ACCENT).collect::<Vec<_>>()
    };
    desktop.wait_until("the outline", |desktop| matches!(outline(desktop)[..], [70..78, .., 119..126]));
    desktop.send_input("key Escape key Escape");
    assert_eq!(desktop.expect_exit(), [""; 0]);
}

#[test]
fn saved_files_show_at_once_and_broken_ones_keep_the_picture() {
    let view = format!("{SMALL} --preset dim");
    let mut desktop = open(&format!("view {view}"), "1");
    desktop.expect_picture(&view);
    desktop.sandbox.write("scene.toml", SCENE.replace("#e04020", "#20e040"));
    desktop.sandbox.write("config/glanz/presets/dim.toml", "tonemap.exposure = -2.0");
    let good = desktop.expect_picture(&view);

    desktop.sandbox.write("scene.toml", SCENE.replace("segments", "segmnets"));
    desktop.expect_title("scene.toml - default (error) - glanz");
    desktop.wait_until("the error", |desktop| desktop.xvfb.screenshot(0, 240, 160)[(120, 15)].0 == [132, 32, 36, 255]);
    desktop.send_input("key F12");
    desktop.expect_file("scene-1.png");
    assert!(is_close(&desktop.sandbox.picture("scene-1.png"), &good));

    desktop.sandbox.write("scene.toml", SCENE);
    desktop.expect_title("scene.toml - default - glanz");
    desktop.send_input("key q");
    assert_eq!(desktop.expect_exit(), ["scene.toml: line 7: unknown key `segmnets`; did you mean `segments`?"]);
}

#[test]
fn the_divider_separates_two_presets_where_it_is_dragged() {
    let mut desktop = open(&format!("{SMALL} --split dim"), "1");
    let [left, right] = ["", "--preset dim"].map(|preset| desktop.sandbox.render(&format!("{SMALL} {preset}")));
    let is_split_at = |desktop: &Desktop, divider: u32| {
        let shown = desktop.xvfb.screenshot(0, 240, 160);
        let mut columns = (0..240u32).filter(|x| x.abs_diff(divider) > 2);
        columns.all(|x| [62, 98].iter().all(|&y| shown[(x, y)] == if x < divider { &left } else { &right }[(x, y)]))
    };
    desktop.wait_until("two halves", |desktop| is_split_at(desktop, 120));
    desktop.send_input("mousemove 120 120 mousedown 1 mousemove 96 120 mouseup 1");
    desktop.wait_until("the divider to move", |desktop| is_split_at(desktop, 96));
    desktop.send_input("key F12");
    desktop.expect_file("scene-1.png");
    let both = RgbaImage::from_fn(240, 160, |x, y| if x < 96 { &left } else { &right }[(x, y)]);
    assert!(is_close(&desktop.sandbox.picture("scene-1.png"), &both));
    desktop.send_input("key q");
    assert_eq!(desktop.expect_exit(), [""; 0]);
}

/// Performs each step and waits for the panel to change before the next.
fn operate_panel(desktop: &mut Desktop, steps: &[&str]) {
    for step in steps {
        let before = desktop.xvfb.screenshot(0, 330, 435);
        desktop.send_input(step);
        desktop.wait_until(step, |desktop| desktop.xvfb.screenshot(0, 330, 435) != before);
        desktop.send_input("sleep 0.2");
    }
}

#[test]
fn the_panel_changes_saves_and_inspects_the_picture() {
    let mut desktop = open("tetrahedron.obj --size 710x470 --preset plain", "1");
    let view = "tetrahedron.obj --size 380x470 --preset plain";
    desktop.left = 330;
    desktop.expect_picture(view);
    operate_panel(&mut desktop, &["mousemove 100 205 click 1"]);
    desktop.expect_title("tetrahedron.obj - dim - glanz");
    operate_panel(&mut desktop, &["mousemove 125 93 click 1", "mousemove 100 128 click 1", "type tonemap.exposure"]);
    operate_panel(
        &mut desktop,
        &["mousemove 285 185 click 1", "type 1.5", "key Return", "mousemove 100 414 click 1", "type bright"],
    );
    let changed = desktop.expect_picture(&format!("{view} --set tonemap.exposure=1.5"));

    desktop.send_input("key Return");
    desktop.expect_file("config/glanz/presets/bright.toml");
    desktop.send_input("key ctrl+s");
    desktop.expect_file("tetrahedron-view-1.toml");
    for saved in ["tetrahedron.obj --preset bright", "tetrahedron-view-1.toml"] {
        assert!(is_close(&desktop.sandbox.render(&format!("{saved} --size 380x470")), &changed), "{saved}");
    }

    operate_panel(&mut desktop, &["key ctrl+o", "type square.toml", "key Return"]);
    desktop.expect_title("square.toml - dim, changed - glanz");
    // The first image is the radiance, before exposure: linear 0.5.
    desktop.send_input("mousemove 285 93 click 1");
    desktop.expect_idle();
    desktop.send_input("mousemove 100 366 click 1");
    desktop.wait_until("the radiance", |desktop| desktop.xvfb.screenshot(520, 1, 236)[(0, 235)].0 == [188, 0, 0, 255]);
    desktop.send_input("key q");
    assert_eq!(desktop.expect_exit(), [""; 0]);
}

#[test]
fn space_plays_the_animation() {
    let view = "slide.gltf --eye 1,0,6 --target 1,0,0 --preset plain --size 160x120";
    let mut desktop = open(view, "1");
    desktop.expect_picture(view);
    desktop.send_input("key space");
    desktop.expect_picture(&format!("{view} --time 1"));
    desktop.send_input("key q");
    assert_eq!(desktop.expect_exit(), [""; 0]);
}

#[test]
fn the_frames_option_ends_the_viewer() {
    assert_eq!(open("view square.toml --size 160x120 --frames 20", "1").expect_exit(), [""; 0]);
}
