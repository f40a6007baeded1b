//! `glanz bench`: measures the time from a small camera move to pixels in host memory, with every pass redrawn.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use glanz::{Destination, FrameReport, Renderer, Scene, Shot};
use serde_json::json;

use super::error::Result;
use super::options::{PictureOptions, RenderSetup};
use super::outputs::OutputGuard;
use super::timing::{Stats, perturb};
use super::trace::Trace;
use super::{console, costs};

/// The first frames upload the scene, compile pipelines and fill pools, so they are not timed.
const WARM_UP_FRAMES: u32 = 3;

#[derive(Args)]
pub struct Bench {
    /// The number of frames to time
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
    /// Write the timing of every frame and pass to a JSON trace that Perfetto opens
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
    passes: Vec<PassSamples>,
}

struct PassSamples {
    name: String,
    /// The pass's time in each frame. It is empty on a device without timestamps.
    gpu_ms: Vec<f64>,
}

impl Bench {
    pub fn run(self) -> Result<()> {
        let RenderSetup { mut renderer, scene, shot } = self.picture.prepare()?;
        let trace = self.trace.as_ref().map(Destination::for_bytes).transpose()?;
        let mut guard = OutputGuard::default();
        guard.protect(scene.sources());
        guard.protect(self.picture.inputs());
        trace.iter().try_for_each(|file| guard.claim(file))?;
        let samples = self.measure(&mut renderer, &scene, shot)?;
        trace.map_or(Ok(()), |file| file.write(samples.trace.json().as_bytes()))?;
        match self.json {
            true => console::print_json(&self.json(&renderer, &samples))?,
            false => console::print(&self.table(&renderer, &samples))?,
        }
        Ok(renderer.close()?)
    }

    fn measure(&self, renderer: &mut Renderer, scene: &Scene, mut shot: Shot) -> Result<Samples> {
        let base_camera = shot.camera;
        let mut samples = Samples::default();
        for frame in 1 - i64::from(WARM_UP_FRAMES)..=i64::from(self.frames) {
            log::info!("frame {} of {}", frame.max(0), self.frames);
            shot.camera = base_camera.map(|camera| perturb(camera, frame));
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
        let passes: Vec<_> =
            samples.passes.iter().map(|pass| json!({ "name": pass.name, "gpu_ms": pass.median_ms() })).collect();
        json!({
            "device": renderer.device(),
            "size": self.picture.size,
            "frames": self.frames,
            "frame_ms": Stats::of(&samples.frame_ms),
            "recording_ms": Stats::of(&samples.recording_ms),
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
        rows.extend(costs::draw_counts(renderer.last_frame()));
        rows.extend(Stats::of(&samples.frame_ms).map(|Stats { median, min, max, .. }| {
            ("frame".into(), format!("{median:8.2} ms median, from {min:.2} to {max:.2}"))
        }));
        rows.extend(
            Stats::of(&samples.recording_ms)
                .map(|stats| ("  recording, on the host".into(), format!("{:8.2} ms", stats.median))),
        );
        let time = |ms: Option<f64>| ms.map_or("not timed".into(), |ms| format!("{ms:8.2} ms"));
        rows.extend(samples.passes.iter().map(|pass| (format!("  {}", pass.name), time(pass.median_ms()))));
        console::columns(&rows)
    }
}

impl Samples {
    /// Records one frame. Passes that share a name are summed, and are kept in the order in which they first ran.
    fn add(&mut self, frame_ms: f64, frame: &FrameReport) {
        self.frame_ms.push(frame_ms);
        self.recording_ms.push(frame.host.recording_ms);
        self.trace.add(frame_ms, frame);
        for total in costs::pass_totals(frame) {
            match self.passes.iter_mut().find(|pass| pass.name == total.name) {
                Some(pass) => pass.gpu_ms.extend(total.gpu_ms),
                None => self.passes.push(PassSamples { name: total.name.into(), gpu_ms: Vec::from_iter(total.gpu_ms) }),
            }
        }
    }
}

impl PassSamples {
    fn median_ms(&self) -> Option<f64> {
        Stats::of(&self.gpu_ms).map(|stats| stats.median)
    }
}
