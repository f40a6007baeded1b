//! `glanz render`: a scene in, a picture out.

use std::path::{Path, PathBuf};

use clap::Args;
use glanz::{Destination, Error, FrameReport};

use super::options::PictureOptions;
use super::{Result, console};

#[derive(Args)]
pub struct Render {
    /// The picture: .png, .jpg, .webp, .tiff, .bmp, .tga, or .exr for linear radiance
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// List each pass of the frame with its barriers
    #[arg(long)]
    dump_frame: bool,
    #[command(flatten)]
    picture: PictureOptions,
}

impl Render {
    pub fn run(self) -> Result<()> {
        let destination = Destination::new(&self.output)?;
        self.spare(&destination, self.picture.inputs())?;
        let (mut renderer, scene, mut shot) = self.picture.prepare()?;
        self.spare(&destination, scene.sources())?;
        shot.linear = destination.is_linear();
        log::info!("rendering on {}", renderer.device().name);
        let picture = renderer.render(&scene, &shot)?;
        log::info!("writing {}", self.output.display());
        picture.save(&self.output)?;
        if self.dump_frame {
            console::print(&describe(renderer.last_frame()))?;
        }
        Ok(renderer.close()?)
    }

    fn spare<'a>(&self, destination: &Destination, inputs: impl IntoIterator<Item = &'a Path>) -> glanz::Result<()> {
        match inputs.into_iter().any(|input| destination.would_replace(input)) {
            true => Err(Error::Argument(format!("{} is an input; choose another output", self.output.display()))),
            false => Ok(()),
        }
    }
}

fn describe(frame: &FrameReport) -> String {
    let mut text = String::new();
    for pass in &frame.passes {
        text += &format!("{}{}\n", pass.name, pass.gpu_ms.map(|ms| format!(" ({ms:.2} ms)")).unwrap_or_default());
        text.extend(pass.barriers.iter().map(|barrier| format!("    barrier: {barrier}\n")));
    }
    text + "\n" + &console::columns(&workload(frame))
}

/// How much a frame drew, and how much it could leave out.
pub fn workload(frame: &FrameReport) -> [(String, String); 2] {
    [
        ("objects".into(), format!("{} drawn, {} culled", frame.objects_drawn, frame.objects_culled)),
        ("triangles".into(), format!("{} drawn, {} culled", frame.triangles_drawn, frame.triangles_culled)),
    ]
}
