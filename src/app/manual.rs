//! `glanz completions`, `glanz man` and `glanz schema`: generated files for shells, `man` and editors.

use clap::{Args, Command, ValueEnum};
use clap_mangen::Man;
use glanz::{Preset, Scene};

use super::console;
use super::error::Result;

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
    pub fn run(self, root: Command) -> Result<()> {
        // `--preset` also accepts files, so the list of names is added for the script only, not for the real parser.
        let names: Vec<_> = Preset::built_in().iter().map(|preset| &*preset.name().to_owned().leak()).collect();
        let offer_presets = |command: Command| {
            command.mut_args(|arg| if arg.get_long() == Some("preset") { arg.value_parser(names.clone()) } else { arg })
        };
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut root.mut_subcommands(offer_presets), "glanz", &mut script);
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

/// Prints one manual page, with a section for each subcommand.
pub fn man(root: Command) -> Result<()> {
    let mut root = root.disable_help_subcommand(true);
    let mut page = Vec::new();
    root.build();
    let root_page = Man::new(root.clone());
    [Man::render_title, Man::render_name_section, Man::render_synopsis_section, Man::render_description_section]
        .iter()
        .try_for_each(|section| section(&root_page, &mut page))?;
    let mut page = String::from_utf8(page)? + &examples(&root);
    for command in root.get_subcommands() {
        let man = Man::new(command.clone());
        let mut part = Vec::new();
        [Man::render_synopsis_section, Man::render_description_section, Man::render_options_section]
            .iter()
            .try_for_each(|section| section(&man, &mut part))?;
        let part = String::from_utf8(part)?.replace(".SH SYNOPSIS", ".PP").replace(".SH DESCRIPTION", ".PP");
        page += &format!(".SH \"GLANZ {}\"\n{}", command.get_name().to_uppercase(), part.replace(".SH ", ".SS "));
        page += &examples(command);
    }
    console::print(&page)
}

/// Formats the command's examples as roff, keeping their line breaks.
fn examples(command: &Command) -> String {
    let escaped =
        |text: String| text.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq").replace('`', "\\(ga");
    command.get_after_help().map(|text| format!(".PP\n.nf\n{}\n.fi\n", escaped(text.to_string()))).unwrap_or_default()
}
