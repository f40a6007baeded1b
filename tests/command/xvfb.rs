//! A private X server, with screenshots and simulated mouse and keyboard input.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use image::RgbaImage;
use tempfile::TempDir;

/// A child process that is killed on drop, so that it ends even if the test panics.
pub struct KillOnDrop(pub Child);

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

pub struct Xvfb {
    pub display: String,
    _server: KillOnDrop,
    framebuffer: TempDir,
}

impl Xvfb {
    pub fn start() -> Self {
        let framebuffer = tempfile::tempdir().unwrap();
        let mut command = Command::new("Xvfb");
        command.args("-displayfd 1 -screen 0 800x480x24 -nolisten tcp -noreset -nocursor -fbdir".split(' '));
        command.arg(framebuffer.path()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = KillOnDrop(command.spawn().expect("Xvfb is missing: run scripts/setup --tests"));
        // The server picks a free display, and prints its number once it is ready.
        let number = BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().expect("Xvfb did not start");
        Self { display: format!(":{}", number.unwrap()), _server: server, framebuffer }
    }

    /// Runs xdotool with these arguments, split at spaces, and returns its output.
    pub fn xdotool(&self, arguments: &str) -> String {
        let output = Command::new("xdotool").args(arguments.split(' ')).env("DISPLAY", &self.display).output();
        String::from_utf8(output.expect("xdotool is missing: run scripts/setup --tests").stdout).unwrap().trim().into()
    }

    /// Captures a rectangle at the top of the screen. Without a window manager, windows open in the top left corner.
    pub fn screenshot(&self, left: u32, width: u32, height: u32) -> RgbaImage {
        // The XWD format is a header of big-endian words, a colour map, and then rows of BGRX pixels.
        let file = std::fs::read(self.framebuffer.path().join("Xvfb_screen0")).unwrap();
        let word = |index: usize| u32::from_be_bytes(file.as_chunks().0[index]);
        let header_bytes = word(0);
        let row_bytes = word(12);
        let colors = word(19);
        RgbaImage::from_fn(width, height, |x, y| {
            let pixel = &file[(header_bytes + 12 * colors + y * row_bytes + 4 * (left + x)) as usize..];
            [pixel[2], pixel[1], pixel[0], 255].into()
        })
    }
}
