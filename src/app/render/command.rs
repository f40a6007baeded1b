//! The options of `glanz render`.

use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{ArgAction, Args};
use glanz::Aov;

use super::frames::FrameOptions;
use super::template::PathTemplate;
use crate::app::options::PictureOptions;

const EXAMPLES: &str = "\
Output names may contain {model}, {path}, {frame} and {camera}. Folders in such names are created as needed.

Examples:
  glanz render model.glb -o picture.png --preset quality
  glanz render model.glb -o rgb.png --aov depth=depth.npy --aov id=id.npy --write-camera camera.json
  glanz render model.glb --turntable 90 --size 480x480 -o spin.gif
  glanz render models/*.glb --cameras views.json -o 'out/{model}/{frame}.png' --skip-existing --shard 1/8
  glanz render fox.glb --animate -o - | ffmpeg -f image2pipe -r 30 -i - fox.mp4";

const PIPED_FORMATS: [&str; 6] = ["png", "ppm", "pam", "jpg", "bmp", "exr"];

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("sources", |arg| arg.action(ArgAction::Append).num_args(1..)))]
#[command(mut_arg("sources", |arg| arg.help("Models, archives, scene files or built-in scenes. `-` is standard input")))]
pub struct Render {
    /// The output picture: .png, .jpg, .webp, .tiff, .bmp, .tga, .ppm, .pam, .gif, .exr for linear radiance, or .svg
    /// for a line drawing. `-` is standard output
    #[arg(short, long, value_name = "FILE", value_parser = template_parser())]
    pub output: PathTemplate,
    /// Also write depth, normal, position, albedo, uv, id or shadow: as numbers to .npy or .exr, or as a picture to
    /// .png
    #[arg(long = "aov", value_name = "KIND=FILE", value_parser = AovOutput::parse)]
    pub aovs: Vec<AovOutput>,
    /// Also write the camera's intrinsics and pose, as JSON
    #[arg(long, value_name = "FILE", value_parser = template_parser())]
    pub write_camera: Option<PathTemplate>,
    /// Where to write the JSON map from ids to node names. By default it goes beside the id output
    #[arg(long, value_name = "FILE", value_parser = template_parser())]
    pub write_ids: Option<PathTemplate>,
    /// The image format for `-o -`. The default is png
    #[arg(long, value_name = "FORMAT", value_parser = PIPED_FORMATS)]
    pub format: Option<String>,
    /// Bits per channel, for PNG and TIFF
    #[arg(long, value_name = "BITS", value_parser = ["8", "16"])]
    bit_depth: Option<String>,
    /// List each pass of the frame with its barriers, and with its primitive counts if debug.statistics is set
    #[arg(long)]
    pub dump_frame: bool,
    /// Read the list of scenes from a file, one per line. `#` starts a comment, and `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "sources", help_heading = "Batches")]
    pub list: Option<PathBuf>,
    /// Skip outputs that already exist, to resume a batch
    #[arg(long, help_heading = "Batches")]
    pub skip_existing: bool,
    /// Render only part I of N. The parts may be numbered from 0 or from 1
    #[arg(long, value_name = "I/N", value_parser = Shard::parse, help_heading = "Batches")]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub frames: FrameOptions,
    #[command(flatten)]
    pub picture: PictureOptions,
}

/// The value of one `--aov`.
#[derive(Clone)]
pub struct AovOutput {
    pub kind: Aov,
    pub template: PathTemplate,
}

/// One of the parts that `--shard` divides a batch into.
#[derive(Clone, Copy)]
pub struct Shard {
    /// The part's index, from 0.
    pub index: usize,
    pub count: usize,
}

fn template_parser() -> impl TypedValueParser<Value = PathTemplate> {
    OsStringValueParser::new().try_map(PathTemplate::parse)
}

impl Render {
    /// Whether the main output has the format with this extension.
    pub fn writes(&self, extension: &str) -> bool {
        self.output.has_extension(extension) || self.is_piped() && self.format.as_deref().unwrap_or("png") == extension
    }

    pub fn is_piped(&self) -> bool {
        self.output.is_literal() && self.output.example_path() == Path::new("-")
    }

    pub fn is_16_bit(&self) -> bool {
        self.bit_depth.as_deref() == Some("16")
    }
}

impl AovOutput {
    fn parse(text: &str) -> Result<Self, String> {
        let parts = text.split_once('=').filter(|(_, file)| !file.is_empty());
        let (kind, file) = parts.ok_or("it needs the form KIND=FILE, such as depth=depth.npy")?;
        let kind = kind.parse().map_err(|error: glanz::Error| error.to_string())?;
        Ok(Self { kind, template: PathTemplate::parse(file)? })
    }
}

impl Shard {
    /// Slurm's job arrays count from 0 and GNU parallel counts from 1. Parts 0 and N are the same part, so that both
    /// numberings cover the whole batch.
    fn parse(text: &str) -> Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(i, n)| Some((i.trim().parse::<u32>().ok()?, n.trim().parse().ok()?)));
        match numbers {
            Some((index, count @ 1..=u32::MAX)) if index <= count => {
                Ok(Self { index: index.checked_sub(1).unwrap_or(count - 1) as usize, count: count as usize })
            }
            _ => Err("it needs the form I/N, with I at most N, such as 2/8".into()),
        }
    }
}
