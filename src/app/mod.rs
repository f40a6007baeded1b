//! The command line: one module per command, and the options that they share.

mod bench;
mod camera;
mod compare;
mod console;
mod info;
mod options;
mod orbit;
mod outputs;
mod parse;
mod presets;
mod render;
mod timing;
#[cfg(feature = "viewer")]
mod view;

use std::process::ExitCode;

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A low-level Vulkan renderer: 3D files in, pictures out.
#[derive(Parser)]
#[command(name = "glanz", version, max_term_width = 120, args_override_self = true)]
enum Command {
    /// Show a scene in a window
    #[cfg(feature = "viewer")]
    View(view::View),
    /// Write a picture of a scene, with no window and no display
    Render(render::Render),
    /// Measure the error, GPU time and memory of several presets against a reference
    Compare(compare::Compare),
    /// Measure the frame time, and the GPU time of each pass
    Bench(bench::Bench),
    /// List the Vulkan devices, or what a scene holds
    Info(info::Info),
    /// List the presets, or print one as TOML
    Presets(presets::Presets),
}

/// The exit status is 0 for success, 1 for failure and 2 for wrong usage.
pub fn run() -> ExitCode {
    let command = Command::parse();
    console::start();
    let outcome = match command {
        #[cfg(feature = "viewer")]
        Command::View(command) => command.run(),
        Command::Render(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Presets(command) => command.run(),
    };
    console::end_progress();
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    log::error!("{error}");
    ExitCode::from(if matches!(error.downcast_ref(), Some(glanz::Error::Argument(_))) { 2 } else { 1 })
}
