//! `glanz view` in a real window. After each thing that a user does, it must show what `glanz render` draws.

use std::fs::File;
use std::time::{Duration, Instant};

use crate::sandbox::Sandbox;
use crate::xvfb::{Running, Xvfb};

const SCENE: &str = r##"
background = "#204060"
camera = { eye = [0, 0, 4], fov = 90 }
light = [{ type = "directional", direction = [-1, -2, -3], intensity = 2 }]
node = [
    { shape = "sphere", segments = 32, translation = [-1, 0.5, 0], material.color = "#e04020" },
    { shape = "box", translation = [1.3, -0.4, 0.5], rotation = [20, 30, 0], scale = 0.7 },
]
"##;

struct Desktop {
    viewer: Running,
    xvfb: Xvfb,
    sandbox: Sandbox,
}

impl Desktop {
    fn open(arguments: &str) -> Self {
        let (sandbox, xvfb) = (Sandbox::new(), Xvfb::start());
        sandbox.write("scene.toml", SCENE);
        let mut command = sandbox.command(&format!("view {arguments} --size 160x120 --validate"));
        command.env("DISPLAY", &xvfb.display).stderr(File::create(sandbox.path("errors")).unwrap());
        Self { viewer: Running(command.spawn().unwrap()), xvfb, sandbox }
    }

    fn errors(&self) -> String {
        String::from_utf8(self.sandbox.read("errors")).unwrap()
    }

    fn wait_until(&mut self, what: &str, mut holds: impl FnMut(&mut Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(60);
        loop {
            let is_over = self.viewer.0.try_wait().unwrap().is_some() || Instant::now() > deadline;
            if holds(self) {
                return;
            }
            assert!(!is_over, "waited in vain for {what}. The viewer said: {}", self.errors());
            std::thread::sleep(Duration::from_millis(30));
        }
    }

    /// Runs xdotool with `WINDOW` standing for the viewer's, which has the focus.
    fn user(&self, actions: &str) -> String {
        let window = self.xvfb.xdotool("search --name glanz");
        self.xvfb.xdotool(&format!("windowfocus --sync WINDOW {actions}").replace("WINDOW", &window))
    }

    fn expect_picture(&mut self, render_arguments: &str) {
        let expected = self.sandbox.render(render_arguments);
        self.wait_until(render_arguments, |desktop| {
            let shown = desktop.xvfb.screenshot(expected.width(), expected.height());
            shown.iter().zip(expected.iter()).all(|(shown, &expected)| shown.abs_diff(expected) <= 1)
        });
    }

    fn expect_clean_exit(mut self) {
        self.wait_until("the exit", |desktop| desktop.viewer.0.try_wait().unwrap().is_some());
        let (status, errors) = (self.viewer.0.wait().unwrap(), self.errors());
        assert!(status.success() && !errors.contains("warning:") && !errors.contains("error:"), "{status}: {errors}");
    }
}

#[test]
fn the_window_follows_resizes_the_mouse_and_the_keys() {
    let mut desktop = Desktop::open("scene.toml");
    desktop.expect_picture("scene.toml --size 160x120");
    desktop.user("windowsize WINDOW 1 1 sleep 0.1 windowsize WINDOW 399 31 windowsize WINDOW 97 203");
    desktop.expect_picture("scene.toml --size 97x203");
    desktop.user("windowsize WINDOW 240 160");
    desktop.expect_picture("scene.toml --size 240x160");

    // Half the height is a quarter turn, and at the target 20 pixels are one unit.
    desktop.user("mousemove 120 80 mousedown 1 mousemove 40 80 mouseup 1");
    desktop.expect_picture("scene.toml --size 240x160 --eye 4,0,0");
    desktop.user("mousedown 3 mousemove 40 100 mouseup 3");
    desktop.expect_picture("scene.toml --size 240x160 --eye 4,1,0 --target 0,1,0");
    desktop.user("key Return key minus");
    desktop.expect_picture("scene.toml --size 240x160 --eye 0,0,4.6");

    desktop.user("key Return key p");
    desktop.expect_picture("scene.toml --size 240x160 --preset plain");
    desktop.wait_until("the title", |desktop| desktop.user("getwindowname WINDOW") == "scene.toml - plain - glanz");
    desktop.user("key Escape");
    desktop.expect_clean_exit();
}

#[test]
fn space_plays_the_animation() {
    let view = "slide.gltf --eye 1,0,6 --target 1,0,0 --preset plain";
    let mut desktop = Desktop::open(view);
    desktop.expect_picture(&format!("{view} --size 160x120"));
    desktop.user("key space");
    desktop.expect_picture(&format!("{view} --size 160x120 --time 1"));
    desktop.user("key q");
    desktop.expect_clean_exit();
}

#[test]
fn frames_ends_the_viewer_by_itself() {
    Desktop::open("square.toml --frames 5").expect_clean_exit();
}
