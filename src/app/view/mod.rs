//! `glanz view`: a window. `controls` turns input into actions, `session` holds what they change, and `window`
//! draws it whenever it has changed.

mod controls;
mod session;
mod window;

use clap::Args;
use winit::event_loop::EventLoop;

use super::Result;
use super::options::PictureOptions;
use session::Session;
use window::Viewer;

const NO_DISPLAY: &str = "there is no display to open a window on. Run this on a desktop, through `ssh -X` or under \
    `xvfb-run`, or write a picture instead with `glanz render SCENE -o picture.png`";

#[derive(Args)]
#[command(after_help = controls::HELP)]
pub struct View {
    /// Exit after this many frames have been presented
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    #[command(flatten)]
    picture: PictureOptions,
}

impl View {
    pub fn run(self) -> Result<()> {
        let event_loop = EventLoop::new().map_err(|error| {
            // winit puts its own source file and line before the cause.
            let text = error.to_string();
            format!("{NO_DISPLAY} ({})", text.split_once(": ").map_or(&*text, |(_, cause)| cause))
        })?;
        let mut viewer = Viewer::new(Session::new(self.picture)?, self.frames);
        let ended = event_loop.run_app(&mut viewer);
        viewer.outcome.and(ended.map_err(|error| format!("the display was lost ({error})").into()))
    }
}
