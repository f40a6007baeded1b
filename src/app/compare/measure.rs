//! Drawing one entry: its picture, and what a frame of it costs.

use std::time::{Duration, Instant};

use glanz::settings::Pipeline;
use glanz::{DeviceInfo, DeviceOptions, Picture, Renderer, Scene, Shot};
use image::{RgbImage, RgbaImage, buffer::ConvertBuffer, imageops};
use serde::Serialize;

use crate::app::costs::gpu_ms;
use crate::app::timing::{Spread, sway};

const TIMED_FRAMES: u32 = 5;
/// A first frame that takes longer than this is repeated less, or not at all if it is traced.
const SLOW: Duration = Duration::from_secs(2);
/// Enough for a median, and for the renderer to let go of what only the first frame needed.
const TIMED_SLOW_FRAMES: u32 = 3;

pub struct Rendering {
    pub picture: RgbImage,
    pub cost: Cost,
    pub device: DeviceInfo,
}

#[derive(Serialize)]
pub struct Cost {
    /// The median sum of a frame's passes, unless the device has no timestamps.
    pub gpu_ms: Option<f64>,
    /// How many frames that is the median of.
    pub frames: u32,
    pub memory_bytes: u64,
}

/// A renderer of its own keeps what other entries needed out of this one's memory.
pub fn render(device: &DeviceOptions, scene: &Scene, mut shot: Shot) -> glanz::Result<Rendering> {
    let pipeline = shot.settings.as_ref().map(|settings| settings.pipeline);
    let mut renderer =
        if pipeline == Some(Pipeline::Software) { Renderer::software() } else { Renderer::with_options(device)? };
    let start = Instant::now();
    let first = renderer.render(scene, &shot)?;
    let repeats = repeats(start.elapsed(), matches!(pipeline, Some(Pipeline::Raytrace | Pipeline::Pathtrace)));
    let picture = opaque(&first, &shot);

    // What is timed is the picture as an application would draw it, with no AOV.
    shot.aovs.clear();
    let home = shot.camera;
    let mut times = if repeats == 0 { vec![gpu_ms(renderer.last_frame())] } else { Vec::new() };
    for frame in 1..=repeats {
        shot.camera = home.map(|camera| sway(camera, frame.into()));
        renderer.render(scene, &shot)?;
        times.push(gpu_ms(renderer.last_frame()));
    }
    let times: Option<Vec<_>> = times.into_iter().collect();
    let gpu_ms = times.and_then(|times| Spread::of(&times)).map(|spread| spread.median);
    let cost = Cost { gpu_ms, frames: repeats.max(1), memory_bytes: renderer.last_frame().memory_bytes };
    let device = renderer.device().clone();
    renderer.close().map(|()| Rendering { picture, cost, device })
}

fn repeats(first_frame: Duration, is_traced: bool) -> u32 {
    match (first_frame > SLOW, is_traced) {
        (false, _) => TIMED_FRAMES,
        (true, false) => TIMED_SLOW_FRAMES,
        (true, true) => 0,
    }
}

/// The shot's AOV as a picture if it has one, or else its colours on white.
fn opaque(picture: &Picture, shot: &Shot) -> RgbImage {
    let [width, height] = picture.size();
    let aov = shot.aovs.first().and_then(|&kind| picture.aov_picture(kind));
    let picture = aov.as_ref().unwrap_or(picture);
    let colors = picture.rgba8().and_then(|bytes| RgbaImage::from_raw(width, height, bytes.into()));
    let mut page = RgbaImage::from_pixel(width, height, [255; 4].into());
    imageops::overlay(&mut page, &colors.expect("the shot asks for display colours"), 0, 0);
    page.convert()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_slow_traced_frame_goes_unrepeated() {
        let cases = [(1, true), (60, false), (60, true)];
        assert_eq!(cases.map(|(seconds, is_traced)| repeats(Duration::from_secs(seconds), is_traced)), [5, 3, 0]);
    }
}
