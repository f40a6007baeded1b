//! `glanz view`: the interactive viewer.
//!
//! The window's thread draws only the UI and finished pictures, so slow work cannot freeze it. `watch` loads files and
//! `render_thread` renders, each on its own threads. `controls` and `panel` turn input into changes to the `session`,
//! which requests a new picture whenever the current one is out of date.

mod channel;
mod command;
mod controls;
mod fields;
mod load;
mod navigation;
mod overrides;
mod paint;
mod panel;
mod render_thread;
mod save;
mod session;
mod theme;
mod tree;
mod view_renderer;
mod viewport;
mod watch;
mod window;

use clap::ArgMatches;
use clap::parser::ValueSource;
use winit::event_loop::EventLoop;

use super::error::Result;
use channel::Channel;
pub use command::View;
use session::Session;
use window::Viewer;

const NO_DISPLAY: &str = "there is no display to open a window on. Run this on a desktop, through `ssh -X` or under \
    `xvfb-run`, or write a picture instead with `glanz render SCENE -o picture.png`";

impl View {
    pub fn run(self, matches: &ArgMatches) -> Result<()> {
        let is_size_given = matches.subcommand().and_then(|(_, matches)| matches.value_source("size"))
            == Some(ValueSource::CommandLine);
        let event_loop = EventLoop::new().map_err(|error| {
            // winit prefixes the cause with its own source file and line.
            let text = error.to_string();
            format!("{NO_DISPLAY} ({})", text.split_once(": ").map_or(&*text, |(_, cause)| cause))
        })?;
        let (channel, inbox) = Channel::new(event_loop.create_proxy());
        let session = Session::new(&self, channel)?;
        let mut viewer = Viewer::new(session, inbox, &self, is_size_given);
        let ended = viewer.wait_for_scene().map(|()| event_loop.run_app(&mut viewer));
        let lost = |error| format!("the display was lost ({error})").into();
        viewer.finish(ended.and_then(|ended| ended.map_err(lost)))
    }
}
