//! `glanz completions`, `glanz man` and `glanz schema`: what shells, `man` and editors need to know.

use clap::{Args, CommandFactory, ValueEnum};
use clap_mangen::Man;
use glanz::{Preset, Scene};

use super::{Command, Result, console};

#[derive(Args)]
#[command(after_help = "Examples:
  glanz completions bash > ~/.local/share/bash-completion/completions/glanz
  glanz completions fish > ~/.config/fish/completions/glanz.fish")]
pub struct Completions {
    shell: clap_complete::Shell,
}

#[derive(Args)]
#[command(after_help = "Example:
  glanz schema scene > scene.schema.json
and begin a scene file with `#:schema ./scene.schema.json`, for editors that use Taplo or Tombi")]
pub struct Schema {
    /// The kind of file
    kind: Kind,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Scene,
    Preset,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        // The options also take files, so only the script is told the names.
        let names: Vec<_> = Preset::built_in().iter().map(|preset| &*preset.name().to_owned().leak()).collect();
        let offer_presets = |command: clap::Command| {
            command.mut_args(|arg| if arg.get_long() == Some("preset") { arg.value_parser(names.clone()) } else { arg })
        };
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut Command::command().mut_subcommands(offer_presets),
            "glanz",
            &mut script,
        );
        console::print(&String::from_utf8(script)?)
    }
}

impl Schema {
    pub fn run(self) -> Result<()> {
        console::print(&match self.kind {
            Kind::Scene => Scene::json_schema(),
            Kind::Preset => Preset::json_schema(),
        })
    }
}

/// One page, with a section for each command.
pub fn man() -> Result<()> {
    let (mut root, mut page) = (Command::command().disable_help_subcommand(true), Vec::new());
    root.build();
    let whole = Man::new(root.clone());
    [Man::render_title, Man::render_name_section, Man::render_synopsis_section, Man::render_description_section]
        .iter()
        .try_for_each(|section| section(&whole, &mut page))?;
    let mut page = String::from_utf8(page)? + &verbatim(&root);
    for command in root.get_subcommands() {
        let (man, mut part) = (Man::new(command.clone()), Vec::new());
        [Man::render_synopsis_section, Man::render_description_section, Man::render_options_section]
            .iter()
            .try_for_each(|section| section(&man, &mut part))?;
        let part = String::from_utf8(part)?.replace(".SH SYNOPSIS", ".PP").replace(".SH DESCRIPTION", ".PP");
        page += &format!(".SH \"GLANZ {}\"\n{}", command.get_name().to_uppercase(), part.replace(".SH ", ".SS "));
        page += &verbatim(command);
    }
    console::print(&page)
}

/// The command's examples, with their lines kept.
fn verbatim(command: &clap::Command) -> String {
    let escaped =
        |text: String| text.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq").replace('`', "\\(ga");
    command.get_after_help().map(|text| format!(".PP\n.nf\n{}\n.fi\n", escaped(text.to_string()))).unwrap_or_default()
}
