//! Renders one entry and measures the cost of a frame.

use std::time::{Duration, Instant};

use glanz::settings::Pipeline;
use glanz::{DeviceInfo, DeviceOptions, Picture, Renderer, Scene, Shot};
use image::{RgbImage, RgbaImage, buffer::ConvertBuffer, imageops};
use serde::Serialize;

use crate::app::costs::gpu_ms;
use crate::app::timing::{Stats, perturb};

const TIMED_FRAMES: u32 = 5;
/// If the first frame takes longer than this, fewer frames are timed. A ray-traced one is not repeated at all.
const SLOW_FRAME: Duration = Duration::from_secs(2);
/// This is enough for a median, and for the renderer to free the resources that only the first frame needed.
const TIMED_SLOW_FRAMES: u32 = 3;

pub struct Rendering {
    pub picture: RgbImage,
    pub cost: Cost,
    pub device: DeviceInfo,
}

#[derive(Serialize)]
pub struct Cost {
    /// The median GPU time of a frame, or `None` if the device has no timestamps.
    pub gpu_ms: Option<f64>,
    /// The number of frames that were timed.
    pub frames: u32,
    pub memory_bytes: u64,
}

/// Each entry gets its own renderer, so that its memory figure does not include the resources of other entries.
pub fn render(device: &DeviceOptions, scene: &Scene, mut shot: Shot) -> glanz::Result<Rendering> {
    let pipeline = shot.settings.as_ref().map(|settings| settings.pipeline);
    let mut renderer =
        if pipeline == Some(Pipeline::Software) { Renderer::software() } else { Renderer::with_options(device)? };
    let start = Instant::now();
    let first = renderer.render(scene, &shot)?;
    let is_traced = matches!(pipeline, Some(Pipeline::Raytrace | Pipeline::Pathtrace));
    let repeats = repeats(start.elapsed(), is_traced);
    let picture = comparable_picture(&first, &shot);

    // Time the frame as an application would draw it, without AOVs.
    shot.aovs.clear();
    let base_camera = shot.camera;
    let mut times = if repeats == 0 { vec![gpu_ms(renderer.last_frame())] } else { Vec::new() };
    for frame in 1..=repeats {
        shot.camera = base_camera.map(|camera| perturb(camera, frame.into()));
        renderer.render(scene, &shot)?;
        times.push(gpu_ms(renderer.last_frame()));
    }
    let times: Option<Vec<_>> = times.into_iter().collect();
    let gpu_ms = times.and_then(|times| Stats::of(&times)).map(|stats| stats.median);
    let cost = Cost { gpu_ms, frames: repeats.max(1), memory_bytes: renderer.last_frame().memory_bytes };
    let device = renderer.device().clone();
    renderer.close().map(|()| Rendering { picture, cost, device })
}

fn repeats(first_frame: Duration, is_traced: bool) -> u32 {
    match (first_frame > SLOW_FRAME, is_traced) {
        (false, _) => TIMED_FRAMES,
        (true, false) => TIMED_SLOW_FRAMES,
        (true, true) => 0,
    }
}

/// The picture to compare: the shot's AOV if it has one, or else its colours composited over white.
fn comparable_picture(picture: &Picture, shot: &Shot) -> RgbImage {
    let [width, height] = picture.size();
    let aov = shot.aovs.first().and_then(|&kind| picture.aov_picture(kind));
    let picture = aov.as_ref().unwrap_or(picture);
    let colors = picture.rgba8().and_then(|bytes| RgbaImage::from_raw(width, height, bytes.into()));
    let mut composite = RgbaImage::from_pixel(width, height, [255; 4].into());
    imageops::overlay(&mut composite, &colors.expect("the shot asks for display colours"), 0, 0);
    composite.convert()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_slow_traced_frame_is_not_repeated() {
        let cases = [(1, true), (60, false), (60, true)];
        assert_eq!(cases.map(|(seconds, is_traced)| repeats(Duration::from_secs(seconds), is_traced)), [5, 3, 0]);
    }
}
