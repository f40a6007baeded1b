//! Runs the viewer on a private X server, and simulates a user's input.

use std::fs::File;
use std::process::Command;
use std::time::{Duration, Instant};

use image::RgbaImage;

use crate::sandbox::Sandbox;
use crate::xvfb::{KillOnDrop, Xvfb};

pub struct Desktop {
    viewer: KillOnDrop,
    pub xvfb: Xvfb,
    pub sandbox: Sandbox,
    /// The screen column at which the picture begins.
    pub left: u32,
}

pub fn is_close(shown: &RgbaImage, expected: &RgbaImage) -> bool {
    shown.len() == expected.len()
        && shown.iter().zip(expected.iter()).all(|(shown, &expected)| shown.abs_diff(expected) <= 1)
}

impl Desktop {
    pub fn open(sandbox: Sandbox, arguments: &str, scale: &str) -> Self {
        let xvfb = Xvfb::start();
        let mut command = sandbox.command(&format!("{arguments} --validate"));
        command.env("DISPLAY", &xvfb.display).env("WINIT_X11_SCALE_FACTOR", scale);
        Self::run(command, sandbox, xvfb)
    }

    /// Starts a viewer whose window will appear on this X server.
    pub fn run(mut command: Command, sandbox: Sandbox, xvfb: Xvfb) -> Self {
        command.stderr(File::create(sandbox.path("errors")).unwrap());
        Self { viewer: KillOnDrop(command.spawn().unwrap()), xvfb, sandbox, left: 0 }
    }

    fn errors(&self) -> String {
        String::from_utf8(self.sandbox.read("errors")).unwrap()
    }

    pub fn wait_until(&mut self, what: &str, mut condition: impl FnMut(&mut Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(60);
        loop {
            let is_over = self.viewer.0.try_wait().unwrap().is_some() || Instant::now() > deadline;
            if condition(self) {
                return;
            }
            assert!(!is_over, "gave up waiting for {what}. The viewer printed: {}", self.errors());
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    /// Focuses the viewer's window and runs xdotool commands, in which `WINDOW` stands for the window's id.
    pub fn send_input(&self, actions: &str) -> String {
        let window = self.xvfb.xdotool("search --name glanz");
        self.xvfb.xdotool(&format!("windowfocus --sync WINDOW {actions}").replace("WINDOW", &window))
    }

    pub fn expect_title(&mut self, title: &str) {
        self.wait_until(title, |desktop| desktop.xvfb.xdotool("search --name glanz getwindowname") == title);
    }

    /// Waits until the window shows the picture that `glanz render` draws with these arguments, and returns it.
    pub fn expect_picture(&mut self, render_arguments: &str) -> RgbaImage {
        let expected = self.sandbox.render(render_arguments);
        self.expect(render_arguments, &expected);
        expected
    }

    pub fn expect(&mut self, what: &str, expected: &RgbaImage) {
        let (width, height) = expected.dimensions();
        self.wait_until(what, |desktop| is_close(&desktop.xvfb.screenshot(desktop.left, width, height), expected));
    }

    pub fn expect_file(&mut self, name: &str) {
        self.wait_until(name, |desktop| desktop.sandbox.path(name).exists());
    }

    /// Waits for a whole second in which the viewer uses at most one clock tick of CPU time.
    pub fn expect_idle(&mut self) {
        let status = format!("/proc/{}/stat", self.viewer.0.id());
        let ticks = || -> u64 {
            let text = std::fs::read_to_string(&status).unwrap();
            // Fields 14 and 15 are the user and the system time.
            text.split(' ').skip(13).take(2).map(|field| field.parse::<u64>().unwrap()).sum()
        };
        self.wait_until("the viewer to become idle", |_| {
            let before = ticks();
            std::thread::sleep(Duration::from_secs(1));
            ticks() - before <= 1
        });
    }

    /// Waits for a successful exit, and returns the warnings that the viewer printed.
    pub fn expect_exit(mut self) -> Vec<String> {
        self.wait_until("the exit", |desktop| desktop.viewer.0.try_wait().unwrap().is_some());
        let status = self.viewer.0.wait().unwrap();
        let errors = self.errors();
        assert!(status.success() && !errors.contains("error:"), "{status}: {errors}");
        errors.lines().filter_map(|line| line.strip_prefix("warning: ")).map(String::from).collect()
    }
}
