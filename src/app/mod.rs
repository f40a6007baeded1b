//! The command line: one module per command, and the options that they share.

mod bench;
mod camera;
mod compare;
mod console;
mod costs;
mod doctor;
mod error;
mod info;
mod interrupt;
mod manual;
mod options;
mod orbit;
mod outputs;
mod parse;
mod presets;
mod render;
mod standard_input;
mod timing;
mod trace;
#[cfg(feature = "viewer")]
mod view;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

const EXAMPLES: &str = "\
Examples:
  glanz model.glb                                view a model in a window; short for `glanz view model.glb`
  glanz render model.glb -o picture.png          render a picture, without a display
  glanz render *.stl -o 'thumbs/{model}.png'     render one picture for each model
  glanz compare --presets pcf,pcss -o report     measure the cost and the error of two techniques

The exit status is 0 for success, 1 for failure and 2 for wrong usage. NO_COLOR turns colours off.
Your own presets go in $XDG_CONFIG_HOME/glanz/presets, and compiled pipelines in $XDG_CACHE_HOME/glanz.";

/// A low-level Vulkan renderer: 3D files in, pictures out.
#[derive(Parser)]
#[command(name = "glanz", version, max_term_width = 120, args_override_self = true, after_help = EXAMPLES)]
enum Command {
    /// Show a scene in a window
    #[cfg(feature = "viewer")]
    View(view::View),
    /// Render scenes to files, without a window or a display
    Render(render::Render),
    /// Measure the error, GPU time and memory of several presets against a reference
    #[command(after_help = "Example:\n  glanz compare showcase --presets pcf,pcf+fxaa,quality,mine.toml -o report")]
    Compare(compare::Compare),
    /// Measure the frame time, and the GPU time of each pass
    #[command(after_help = "Example:\n  glanz bench model.glb --preset deferred --size 1920x1080 --json")]
    Bench(bench::Bench),
    /// List the Vulkan devices, or the contents of a scene
    #[command(after_help = "Examples:\n  glanz info\n  glanz info model.glb --json")]
    Info(info::Info),
    /// Check this machine's devices against known answers
    #[command(after_help = "Example:\n  glanz doctor > report.txt")]
    Doctor(doctor::Doctor),
    /// List the presets, or print one as TOML
    #[command(after_help = "Example:\n  glanz presets quality > mine.toml")]
    Presets(presets::Presets),
    /// Print the JSON Schema of scene files or of presets
    Schema(manual::Schema),
    /// Print a shell's completion script
    Completions(manual::Completions),
    /// Print the manual page
    #[command(after_help = "Example:\n  glanz man > ~/.local/share/man/man1/glanz.1")]
    Man,
}

/// The exit status is 0 for success, 1 for failure and 2 for wrong usage.
pub fn run() -> ExitCode {
    let matches = Command::command().get_matches_from(arguments());
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    console::init();
    let outcome = match command {
        #[cfg(feature = "viewer")]
        Command::View(command) => command.run(&matches),
        Command::Render(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Doctor(command) => command.run(),
        Command::Presets(command) => command.run(),
        Command::Schema(command) => command.run(),
        Command::Completions(command) => command.run(Command::command()),
        Command::Man => manual::man(Command::command()),
    };
    console::end_progress();
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    log::error!("{error}");
    ExitCode::from(if matches!(error.downcast_ref(), Some(glanz::Error::Argument(_))) { 2 } else { 1 })
}

/// The process's arguments, with `glanz SCENE` expanded to `glanz view SCENE`. A first word that does not look like a
/// scene is left alone, so that clap reports it as a misspelt command.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    let is_scene = |first: &OsString| {
        let word = first.to_string_lossy();
        let is_built_in = || glanz::Scene::built_in().iter().any(|scene| scene.0 == word);
        let is_command =
            word.starts_with('-') || word == "help" || <Command as clap::Subcommand>::has_subcommand(&word);
        !is_command && (word.contains(['.', '/', '\\']) || is_built_in() || std::path::Path::new(first).is_file())
    };
    if cfg!(feature = "viewer") && arguments.get(1).is_some_and(is_scene) {
        arguments.insert(1, "view".into());
    }
    arguments
}
