//! The results of a comparison, which serialise to `compare.json`, and their text table.

use glanz::DeviceInfo;
use glanz::settings::Tonemap;
use image::{Rgb, RgbImage};
use serde::Serialize;

use super::flip::FlipImage;
use super::measure::{Cost, Rendering};

pub const HEADINGS: [&str; 5] = ["preset", "FLIP", "RMSE", "GPU ms", "memory MiB"];

/// Evenly spaced colour stops for errors from 0 to 1. Their lightness increases steadily, so they also work in
/// greyscale.
pub const HEATMAP: [[u8; 3]; 5] = [[0, 0, 0], [76, 20, 124], [188, 52, 112], [250, 140, 80], [255, 250, 200]];

#[derive(Serialize)]
pub struct Report {
    pub scene: String,
    pub size: [u32; 2],
    pub device: DeviceInfo,
    /// The AOV that was compared instead of the colours, if any.
    pub aov: Option<String>,
    pub tonemap: Tonemap,
    pub reference: Row<Measurement>,
    pub entries: Vec<Row<Outcome>>,
}

#[derive(Serialize)]
pub struct Row<T> {
    pub name: String,
    #[serde(flatten)]
    pub outcome: T,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Outcome {
    Measured(Measurement),
    Refused { refused: String },
}

#[derive(Serialize)]
pub struct Measurement {
    pub flip: f64,
    pub rmse: f64,
    #[serde(flatten)]
    pub cost: Cost,
    #[serde(skip)]
    pub picture: RgbImage,
    #[serde(skip)]
    pub error_map: RgbImage,
}

/// Measures the error of pictures against the reference.
pub struct Evaluator {
    picture: RgbImage,
    filtered: FlipImage,
}

impl Evaluator {
    pub fn new(reference: &RgbImage) -> Self {
        Self { picture: reference.clone(), filtered: FlipImage::of(reference) }
    }

    pub fn measure(&self, Rendering { picture, cost, .. }: Rendering) -> Measurement {
        let errors = self.filtered.errors(&FlipImage::of(&picture));
        let flip = errors.iter().copied().map(f64::from).sum::<f64>() / errors.len() as f64;
        let squares = picture.iter().zip(self.picture.iter()).map(|(&a, &b)| u64::from(a.abs_diff(b)).pow(2));
        let rmse = (squares.sum::<u64>() as f64 / picture.len() as f64).sqrt() / 255.0;
        let mut error_map = RgbImage::new(picture.width(), picture.height());
        error_map.pixels_mut().zip(errors).for_each(|(pixel, error)| *pixel = heatmap(error));
        Measurement { flip, rmse, cost, picture, error_map }
    }
}

pub fn heatmap(error: f32) -> Rgb<u8> {
    let position = error.clamp(0.0, 1.0) * (HEATMAP.len() - 1) as f32;
    let stop = (position as usize).min(HEATMAP.len() - 2);
    Rgb(std::array::from_fn(|channel| {
        let from = f32::from(HEATMAP[stop][channel]);
        let to = f32::from(HEATMAP[stop + 1][channel]);
        (from + (to - from) * (position - stop as f32)).round() as u8
    }))
}

impl Measurement {
    /// The table cells for all columns except the first.
    pub fn cells(&self) -> [String; 4] {
        [
            format!("{:.4}", self.flip),
            format!("{:.4}", self.rmse),
            self.cost.gpu_ms.map_or("-".into(), |ms| format!("{ms:.2}")),
            format!("{:.1}", self.cost.memory_bytes as f64 / f64::from(1 << 20)),
        ]
    }

    pub fn summary(&self) -> String {
        let [flip, rmse, ms, mebibytes] = self.cells();
        format!("FLIP {flip}, RMSE {rmse}, {ms} ms, {mebibytes} MiB")
    }
}

impl Outcome {
    pub fn result(&self) -> Result<&Measurement, &str> {
        match self {
            Self::Measured(measured) => Ok(measured),
            Self::Refused { refused } => Err(refused),
        }
    }
}

impl Report {
    /// The entries that were not refused, with their names.
    pub fn measured(&self) -> impl Iterator<Item = (&str, &Measurement)> {
        self.entries.iter().filter_map(|row| Some((row.name.as_str(), row.outcome.result().ok()?)))
    }

    /// The table's rows, starting with the reference. Each has a label, and a measurement or the reason why it was
    /// refused.
    pub fn rows(&self) -> impl Iterator<Item = (String, Result<&Measurement, &str>)> {
        let reference = (format!("{} (reference)", self.reference.name), Ok(&self.reference.outcome));
        [reference].into_iter().chain(self.entries.iter().map(|row| (row.name.clone(), row.outcome.result())))
    }

    pub fn table(&self) -> String {
        let align = |cells: &[&str]| cells.iter().map(|cell| format!("{cell:>10}")).collect::<Vec<_>>().join("  ");
        let mut lines = vec![(HEADINGS[0].into(), align(&HEADINGS[1..]))];
        lines.extend(self.rows().map(|(label, result)| match result {
            Ok(measured) => (one_line(&label), align(&measured.cells().each_ref().map(String::as_str))),
            Err(reason) => (one_line(&label), format!("refused: {}", one_line(reason))),
        }));
        crate::app::console::columns(&lines)
    }
}

/// Replaces control characters, because a file name may contain line breaks or terminal escape codes.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Shortens text to at most `max` characters. The middle is removed, because both ends of a path are informative.
pub fn shortened(text: &str, max: usize) -> String {
    let characters: Vec<_> = one_line(text).chars().collect();
    if characters.len() <= max {
        return characters.into_iter().collect();
    }
    let kept = (max - 3) / 2;
    characters[..kept].iter().chain(&['.'; 3]).chain(&characters[characters.len() - kept..]).collect()
}
