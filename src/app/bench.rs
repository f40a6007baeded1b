//! `glanz bench`: the time from a slightly moved camera to pixels in host memory, with every pass redrawn.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use glanz::{Destination, FrameReport, Renderer, Scene, Shot};
use serde_json::json;

use super::options::PictureOptions;
use super::outputs::Ledger;
use super::timing::{Spread, sway};
use super::trace::Trace;
use super::{Result, console, costs};

/// Frames that upload the scene, compile pipelines and fill pools, and so are not timed.
const WARM_UP_FRAMES: u32 = 3;

#[derive(Args)]
pub struct Bench {
    /// How many frames to time
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Write every frame and pass to a JSON file that Perfetto opens
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    picture: PictureOptions,
}

#[derive(Default)]
struct Samples {
    frame_ms: Vec<f64>,
    recording_ms: Vec<f64>,
    trace: Trace,
    /// In the order of the frame. A device without timestamps leaves the lists empty.
    pass_ms: Vec<(String, Vec<f64>)>,
}

impl Bench {
    pub fn run(self) -> Result<()> {
        let (mut renderer, scene, shot) = self.picture.prepare()?;
        let trace = self.trace.as_ref().map(Destination::for_bytes).transpose()?;
        let mut ledger = Ledger::default();
        ledger.protect(scene.sources());
        ledger.protect(self.picture.inputs());
        trace.iter().try_for_each(|file| ledger.claim(file))?;
        let samples = self.measure(&mut renderer, &scene, shot)?;
        trace.map_or(Ok(()), |file| file.write(samples.trace.json().as_bytes()))?;
        match self.json {
            true => console::print_json(&self.json(&renderer, &samples))?,
            false => console::print(&self.table(&renderer, &samples))?,
        }
        Ok(renderer.close()?)
    }

    fn measure(&self, renderer: &mut Renderer, scene: &Scene, mut shot: Shot) -> Result<Samples> {
        let (home, mut samples) = (shot.camera, Samples::default());
        for frame in 1 - i64::from(WARM_UP_FRAMES)..=i64::from(self.frames) {
            log::info!("frame {} of {}", frame.max(0), self.frames);
            shot.camera = home.map(|camera| sway(camera, frame));
            let start = Instant::now();
            renderer.render(scene, &shot)?;
            if frame > 0 {
                samples.add(start.elapsed().as_secs_f64() * 1e3, renderer.last_frame());
            }
        }
        Ok(samples)
    }

    fn json(&self, renderer: &Renderer, samples: &Samples) -> serde_json::Value {
        let frame = renderer.last_frame();
        let passes: Vec<_> = samples.passes().map(|(name, ms)| json!({ "name": name, "gpu_ms": ms })).collect();
        json!({
            "device": renderer.device(),
            "size": self.picture.size,
            "frames": self.frames,
            "frame_ms": Spread::of(&samples.frame_ms),
            "recording_ms": Spread::of(&samples.recording_ms),
            "passes": passes,
            "objects_drawn": frame.objects_drawn,
            "objects_culled": frame.objects_culled,
            "triangles_drawn": frame.triangles_drawn,
            "triangles_culled": frame.triangles_culled,
        })
    }

    fn table(&self, renderer: &Renderer, samples: &Samples) -> String {
        let [width, height] = self.picture.size;
        let mut rows = vec![("device".into(), renderer.device().name.clone())];
        rows.push(("frames".into(), format!("{} at {width}x{height}", self.frames)));
        rows.extend(costs::workload(renderer.last_frame()));
        rows.extend(Spread::of(&samples.frame_ms).map(|Spread { median, min, max, .. }| {
            ("frame".into(), format!("{median:8.2} ms median, from {min:.2} to {max:.2}"))
        }));
        rows.extend(
            Spread::of(&samples.recording_ms)
                .map(|spread| ("  recording, on the host".into(), format!("{:8.2} ms", spread.median))),
        );
        let time = |ms: Option<f64>| ms.map_or("not timed".into(), |ms| format!("{ms:8.2} ms"));
        rows.extend(samples.passes().map(|(name, ms)| (format!("  {name}"), time(ms))));
        console::columns(&rows)
    }
}

impl Samples {
    /// Passes that share a name count as one.
    fn add(&mut self, frame_ms: f64, frame: &FrameReport) {
        self.frame_ms.push(frame_ms);
        self.recording_ms.push(frame.host.recording_ms);
        self.trace.add(frame_ms, frame);
        for total in costs::pass_totals(frame) {
            match self.pass_ms.iter_mut().find(|(name, _)| name == total.name) {
                Some((_, times)) => times.extend(total.gpu_ms),
                None => self.pass_ms.push((total.name.into(), Vec::from_iter(total.gpu_ms))),
            }
        }
    }

    /// Each pass's median.
    fn passes(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.pass_ms.iter().map(|(name, times)| (name.as_str(), Spread::of(times).map(|spread| spread.median)))
    }
}
