//! `glanz render`: a scene in, a picture out.

use std::path::PathBuf;

use clap::Args;
use glanz::{Aov, Destination, FrameReport};

use super::options::PictureOptions;
use super::{Result, console, outputs, parse};

#[derive(Args)]
pub struct Render {
    /// The picture: .png, .jpg, .webp, .tiff, .bmp, .tga, or .exr for linear radiance
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Also write `shadow`, the first light's visibility: as numbers to .npy or .exr, or as a picture to .png
    #[arg(long = "aov", value_name = "KIND=FILE", value_parser = parse::aov_and_file)]
    aovs: Vec<(Aov, PathBuf)>,
    /// List each pass of the frame with its barriers
    #[arg(long)]
    dump_frame: bool,
    #[command(flatten)]
    picture: PictureOptions,
}

impl Render {
    pub fn run(self) -> Result<()> {
        let mut destinations = vec![Destination::new(&self.output)?];
        for (_, path) in &self.aovs {
            destinations.push(Destination::for_aov(path)?);
        }
        outputs::check(&destinations, self.picture.inputs())?;
        let (mut renderer, scene, mut shot) = self.picture.prepare()?;
        outputs::check(&destinations, scene.sources())?;
        shot.linear = destinations[0].is_linear();
        for (kind, _) in &self.aovs {
            if !shot.aovs.contains(kind) {
                shot.aovs.push(*kind);
            }
        }
        log::info!("rendering on {}", renderer.device().name);
        let picture = renderer.render(&scene, &shot)?;
        log::info!("writing {}", self.output.display());
        picture.save(&self.output)?;
        self.aovs.iter().try_for_each(|(kind, path)| picture.save_aov(*kind, path))?;
        if self.dump_frame {
            console::print(&describe(renderer.last_frame()))?;
        }
        Ok(renderer.close()?)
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
