//! The viewer under the Wayland compositor weston.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use image::RgbaImage;

use crate::desktop::Desktop;
use crate::sandbox::{Sandbox, expect_status};
use crate::window::SCENE;
use crate::xvfb::{KillOnDrop, Xvfb};

const VIEW: &str = "scene.toml --preset plain";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("scene.toml", SCENE);
    sandbox
}

fn in_session(mut command: Command, sandbox: &Sandbox) -> Command {
    command.current_dir(sandbox.path("")).env("XDG_RUNTIME_DIR", sandbox.path("")).env("WAYLAND_DISPLAY", "wayland");
    command
}

fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

fn start_weston(sandbox: &Sandbox, arguments: &str, display: &str) -> KillOnDrop {
    let mut command = in_session(Command::new("weston"), sandbox);
    command.args(arguments.split(' ')).env("DISPLAY", display).env_remove("WAYLAND_DISPLAY").stderr(Stdio::null());
    command.args("--no-config --use-pixman --debug --socket=wayland".split(' '));
    let weston = KillOnDrop(command.spawn().expect("weston is missing: run scripts/setup --long"));
    wait_until("weston", || sandbox.path("wayland").exists());
    weston
}

fn screenshot(sandbox: &Sandbox) -> RgbaImage {
    expect_status(in_session(Command::new("weston-screenshooter"), sandbox).env_remove("XDG_PICTURES_DIR"), 0);
    let name = sandbox.list("").into_iter().find(|name| name.starts_with("wayland-screenshot")).unwrap();
    let picture = sandbox.picture(&name);
    std::fs::remove_file(sandbox.path(&name)).unwrap();
    picture
}

/// The compositor puts a window wherever it likes.
fn contains(screen: &RgbaImage, picture: &RgbaImage) -> bool {
    let corners = (0..=screen.height() - picture.height())
        .flat_map(|y| (0..=screen.width() - picture.width()).map(move |x| (x, y)));
    let is_at =
        |(left, top): (u32, u32)| picture.enumerate_pixels().all(|(x, y, pixel)| screen[(left + x, top + y)] == *pixel);
    corners.into_iter().any(is_at)
}

#[test]
#[ignore = "belongs to the long suite"]
fn a_headless_compositor_shows_the_picture() {
    let sandbox = sandbox();
    let _weston = start_weston(&sandbox, "--backend=headless-backend.so --width=400 --height=300", "");
    let view = |more: &str| {
        let command = sandbox.command(&format!("view {VIEW} --size 120x80 --validate {more}"));
        KillOnDrop(in_session(command, &sandbox).spawn().unwrap())
    };
    let mut counted = view("--frames 20");
    wait_until("twenty frames", || counted.0.try_wait().unwrap().is_some());
    assert!(counted.0.wait().unwrap().success());

    let expected = sandbox.render(&format!("{VIEW} --size 120x80"));
    let _viewer = view("");
    wait_until("the picture", || contains(&screenshot(&sandbox), &expected));
}

/// A headless compositor has no mouse or keyboard, so this one runs in a window of an X server that has. A Wayland
/// window starts at scale 1, and is told of the display's scale once it is on the screen.
#[test]
#[ignore = "belongs to the long suite"]
fn the_window_follows_the_scale_the_mouse_and_the_keys() {
    let (sandbox, xvfb) = (sandbox(), Xvfb::start());
    let arguments = "--backend=x11-backend.so --shell=kiosk-shell.so --width=200 --height=150 --scale=2";
    let _weston = start_weston(&sandbox, arguments, &xvfb.display);
    let command = in_session(sandbox.command(&format!("view {VIEW} --no-panel --validate")), &sandbox);
    let mut desktop = Desktop::run(command, sandbox, xvfb);
    desktop.wait_until("weston's window", |desktop| !desktop.xvfb.xdotool("search --class weston").is_empty());
    let window = desktop.xvfb.xdotool("search --class weston");
    // Weston draws a cursor, so the mouse ends at the bottom edge, and the rows above it are compared.
    let drag = "sleep 0.2 mousedown 1 mousemove 50 150 mouseup 1";
    for (actions, camera) in [("sleep 0.2", ""), (drag, "--eye 4,0,0 --target 0,0,0")] {
        desktop.xvfb.xdotool(&format!("windowfocus --sync {window} mousemove 200 150 {actions} mousemove 200 299"));
        let expected = desktop.sandbox.render(&format!("{VIEW} --size 400x300 {camera}"));
        desktop.expect(actions, &image::imageops::crop_imm(&expected, 0, 0, 400, 270).to_image());
    }
    desktop.expect_idle();
    desktop.xvfb.xdotool("key q");
    assert_eq!(desktop.expect_exit(), [""; 0]);
}
