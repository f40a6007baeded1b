//! `glanz render`: scenes in, files out. `plan` names the files, `frames` places the cameras, and `batch` draws.

mod batch;
mod cameras;
mod frames;
mod name;
mod plan;

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{ArgAction, Args};
use glanz::Aov;

use super::options::PictureOptions;
use super::outputs::Ledger;
use super::{Result, console};
use batch::Batch;
use frames::FrameOptions;
use name::Name;
use plan::{Plan, Shard};

const EXAMPLES: &str = "\
Names may hold {model}, {path}, {frame} and {camera}. Folders in such names are made as needed.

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
#[command(mut_arg("sources", |arg| arg.help("Model files, scene files or built-in scenes' names")))]
pub struct Render {
    /// The picture: .png, .jpg, .webp, .tiff, .bmp, .tga, .ppm, .pam, .gif, .exr for linear radiance, or .svg for a
    /// line drawing. `-` is standard output
    #[arg(short, long, value_name = "FILE", value_parser = name())]
    output: Name,
    /// Also write depth, normal, position, albedo, uv, id or shadow: as numbers to .npy or .exr, or as a picture to
    /// .png
    #[arg(long = "aov", value_name = "KIND=FILE", value_parser = aov_and_name)]
    aovs: Vec<(Aov, Name)>,
    /// Also write the camera's intrinsics and pose, as JSON
    #[arg(long, value_name = "FILE", value_parser = name())]
    write_camera: Option<Name>,
    /// Where the JSON map from ids to node names goes, if not beside the id output
    #[arg(long, value_name = "FILE", value_parser = name())]
    write_ids: Option<Name>,
    /// The format of `-o -`, if not png
    #[arg(long, value_name = "FORMAT", value_parser = PIPED_FORMATS)]
    format: Option<String>,
    /// Bits per channel, of a PNG or a TIFF
    #[arg(long, value_name = "BITS", value_parser = ["8", "16"])]
    bit_depth: Option<String>,
    /// List each pass of the frame with its barriers, and under debug.statistics its primitives
    #[arg(long)]
    dump_frame: bool,
    /// Take the scenes from a file, one to a line. `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "sources", help_heading = "Batches")]
    list: Option<PathBuf>,
    /// Leave files that exist as they are, and so resume a batch
    #[arg(long, help_heading = "Batches")]
    skip_existing: bool,
    /// Do only part I of N. The parts count from 0 or from 1, as you like
    #[arg(long, value_name = "I/N", value_parser = Shard::parse, help_heading = "Batches")]
    shard: Option<Shard>,
    #[command(flatten)]
    frames: FrameOptions,
    #[command(flatten)]
    picture: PictureOptions,
}

fn name() -> impl TypedValueParser<Value = Name> {
    OsStringValueParser::new().try_map(Name::parse)
}

fn aov_and_name(text: &str) -> std::result::Result<(Aov, Name), String> {
    let parts = text.split_once('=').filter(|(_, file)| !file.is_empty());
    let (kind, file) = parts.ok_or("it needs the form KIND=FILE, such as depth=depth.npy")?;
    Ok((kind.parse().map_err(|error: glanz::Error| error.to_string())?, Name::parse(file)?))
}

impl Render {
    pub fn run(self) -> Result<()> {
        let (started, sources) = (Instant::now(), self.sources()?);
        let mut ledger = Ledger::default();
        ledger.protect(self.picture.inputs().iter().chain(&self.list).chain(&self.frames.cameras));
        ledger.protect(sources.iter().filter(|source| source.is_file()));
        let plan = Plan::new(&self, &sources)?;
        plan.check(&ledger)?;

        let (mut batch, mut failures) = (Batch::new(&plan, ledger)?, Vec::new());
        let models: Vec<_> = (0..sources.len()).filter(|&model| plan.has_model(model)).collect();
        let is_batch =
            sources.len() > 1 || plan.sequence.count() != Some(1) || self.skip_existing || self.shard.is_some();
        let mut left = models.len();
        for (done, &model) in models.iter().enumerate() {
            let progress = |part| {
                if is_batch {
                    console::progress((done as f64 + part) / models.len() as f64);
                }
            };
            match batch.run(model, progress) {
                Err(error) if sources.len() == 1 => return batch.finish().and(Err(error)),
                Err(error) => {
                    let source = sources[model].display().to_string();
                    let error = error.to_string();
                    let line = if error.starts_with(&source) { error } else { format!("{source}: {error}") };
                    log::error!("{line}");
                    failures.push(source);
                }
                Ok(()) => {}
            }
            left -= 1;
            if batch.is_stopped {
                break;
            }
        }
        console::end_progress();
        if is_batch {
            let written = batch.written;
            let skipped = batch.skipped;
            let seconds = started.elapsed().as_secs_f64();
            console::tell(format_args!(
                "{written} written, {skipped} skipped, {} failed, in {seconds:.1} s",
                failures.len()
            ));
        }
        batch.finish()?;
        let untried = if left > 0 { format!(", and {left} more were not tried") } else { String::new() };
        match failures.len() {
            0 => Ok(()),
            failed => {
                Err(format!("{failed} of {} scenes failed{untried}:\n  {}", models.len(), failures.join("\n  ")).into())
            }
        }
    }

    fn sources(&self) -> Result<Vec<PathBuf>> {
        let Some(list) = &self.list else { return Ok(self.picture.sources.clone()) };
        let sources: Vec<_> =
            read_text(list)?.lines().filter(|line| !line.trim().is_empty()).map(PathBuf::from).collect();
        if sources.is_empty() { Err(format!("{}: it names no scene", list.display()).into()) } else { Ok(sources) }
    }

    fn writes(&self, extension: &str) -> bool {
        self.output.has_extension(extension) || self.is_piped() && self.format.as_deref().unwrap_or("png") == extension
    }

    fn is_piped(&self) -> bool {
        self.output.is_fixed() && self.output.sample() == Path::new("-")
    }

    fn is_deep(&self) -> bool {
        self.bit_depth.as_deref() == Some("16")
    }
}

/// `-` is standard input. PowerShell writes UTF-16 and Notepad a byte order mark, so both are understood.
fn read_text(path: &Path) -> Result<String> {
    use std::io::Read;
    const MOST_BYTES: u64 = 1 << 30;
    let mut bytes = Vec::new();
    let read = match path.to_str() {
        Some("-") => std::io::stdin().take(MOST_BYTES).read_to_end(&mut bytes),
        _ => std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes)),
    };
    match read {
        Ok(length) if (length as u64) < MOST_BYTES => Ok(encoding_rs::UTF_8.decode(&bytes).0.into()),
        Ok(_) => Err(format!("{}: it is longer than the limit of 1 GiB", path.display()).into()),
        Err(cause) => Err(format!("{}: {cause}", path.display()).into()),
    }
}
