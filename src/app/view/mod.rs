//! `glanz view`: a window.
//!
//! The window's thread only ever draws the interface and finished pictures, so nothing slow can freeze it. `watch`
//! reads files and `artist` renders, each on a thread of its own. `controls` and `panel` turn input into changes of
//! the `session`, which orders a new picture whenever the one shown is out of date.

mod artist;
mod controls;
mod fields;
mod look;
mod navigation;
mod paint;
mod panel;
mod post;
mod save;
mod session;
mod theme;
mod tree;
mod viewport;
mod watch;
mod window;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args};
use winit::event_loop::EventLoop;

use super::Result;
use super::options::PictureOptions;
use post::Post;
use session::Session;
use window::Viewer;

const NO_DISPLAY: &str = "there is no display to open a window on. Run this on a desktop, through `ssh -X` or under \
    `xvfb-run`, or write a picture instead with `glanz render SCENE -o picture.png`";

const EXAMPLES: &str = "\
Examples:
  glanz model.glb
  glanz view shadows --preset pcf --split pcss

Controls:";

#[derive(Args)]
#[command(after_help = format!("{EXAMPLES}\n{}", controls::help()))]
#[command(mut_arg("size", |arg| arg.help("The window's pixels. The default grows with the display's scale")))]
pub struct View {
    /// Exit after this many frames have been presented
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Begin with the view split, and this preset on the right
    #[arg(long, value_name = "PRESET")]
    split: Option<String>,
    /// Begin with the panel hidden
    #[arg(long)]
    no_panel: bool,
    #[command(flatten)]
    picture: PictureOptions,
}

impl View {
    pub fn run(self, matches: &ArgMatches) -> Result<()> {
        let is_size_given =
            matches.subcommand().and_then(|(_, own)| own.value_source("size")) == Some(ValueSource::CommandLine);
        let event_loop = EventLoop::new().map_err(|error| {
            // winit puts its own source file and line before the cause.
            let text = error.to_string();
            format!("{NO_DISPLAY} ({})", text.split_once(": ").map_or(&*text, |(_, cause)| cause))
        })?;
        let (post, inbox) = Post::new(event_loop.create_proxy());
        let session = Session::new(&self, post)?;
        let mut viewer = Viewer::new(session, inbox, &self, is_size_given);
        let ended = viewer.await_scene().map(|()| event_loop.run_app(&mut viewer));
        let lost = |error| format!("the display was lost ({error})").into();
        viewer.finish(ended.and_then(|ended| ended.map_err(lost)))
    }
}
