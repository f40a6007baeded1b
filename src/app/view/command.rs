//! The options of `glanz view`.

use clap::Args;

use super::controls;
use crate::app::options::PictureOptions;

const EXAMPLES: &str = "\
Examples:
  glanz model.glb
  glanz view shadows --preset pcf --split pcss

Controls:";

#[derive(Args)]
#[command(after_help = format!("{EXAMPLES}\n{}", controls::help()))]
#[command(mut_arg("size", |arg| arg.help("The window's size in pixels. The default scales with the display")))]
pub struct View {
    /// Exit after this many frames have been presented
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub frames: Option<u64>,
    /// Start with a split view that has this preset on the right
    #[arg(long, value_name = "PRESET")]
    pub split: Option<String>,
    /// Start with the panel hidden
    #[arg(long)]
    pub no_panel: bool,
    #[command(flatten)]
    pub picture: PictureOptions,
}
