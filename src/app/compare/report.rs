//! The results, which are also the JSON file's fields, and the table that they make.

use glanz::DeviceInfo;
use glanz::settings::Tonemap;
use image::{Rgb, RgbImage};
use serde::Serialize;

use super::flip::Percept;
use super::measure::{Cost, Rendering};

pub const HEADINGS: [&str; 5] = ["preset", "FLIP", "RMSE", "GPU ms", "memory MiB"];

/// Evenly spaced colours for errors from 0 to 1. They grow steadily lighter, so they also read without colour.
pub const HEAT: [[u8; 3]; 5] = [[0, 0, 0], [76, 20, 124], [188, 52, 112], [250, 140, 80], [255, 250, 200]];

#[derive(Serialize)]
pub struct Report {
    pub scene: String,
    pub size: [u32; 2],
    pub device: DeviceInfo,
    /// What was compared, if not the colours.
    pub aov: Option<String>,
    pub tonemap: Tonemap,
    pub reference: Row<Measured>,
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
    Measured(Measured),
    Refused { refused: String },
}

#[derive(Serialize)]
pub struct Measured {
    pub flip: f64,
    pub rmse: f64,
    #[serde(flatten)]
    pub cost: Cost,
    #[serde(skip)]
    pub picture: RgbImage,
    #[serde(skip)]
    pub error_map: RgbImage,
}

/// The reference, ready to measure pictures against.
pub struct Judge {
    picture: RgbImage,
    percept: Percept,
}

impl Judge {
    pub fn new(reference: &RgbImage) -> Self {
        Self { picture: reference.clone(), percept: Percept::of(reference) }
    }

    pub fn measure(&self, Rendering { picture, cost, .. }: Rendering) -> Measured {
        let errors = self.percept.errors(&Percept::of(&picture));
        let flip = errors.iter().copied().map(f64::from).sum::<f64>() / errors.len() as f64;
        let squares = picture.iter().zip(self.picture.iter()).map(|(&a, &b)| u64::from(a.abs_diff(b)).pow(2));
        let rmse = (squares.sum::<u64>() as f64 / picture.len() as f64).sqrt() / 255.0;
        let mut error_map = RgbImage::new(picture.width(), picture.height());
        error_map.pixels_mut().zip(errors).for_each(|(pixel, error)| *pixel = heat(error));
        Measured { flip, rmse, cost, picture, error_map }
    }
}

pub fn heat(error: f32) -> Rgb<u8> {
    let place = error.clamp(0.0, 1.0) * (HEAT.len() - 1) as f32;
    let stop = (place as usize).min(HEAT.len() - 2);
    Rgb(std::array::from_fn(|channel| {
        let (from, to) = (f32::from(HEAT[stop][channel]), f32::from(HEAT[stop + 1][channel]));
        (from + (to - from) * (place - stop as f32)).round() as u8
    }))
}

impl Measured {
    /// What goes under the headings after the first.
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
    pub fn result(&self) -> Result<&Measured, &str> {
        match self {
            Self::Measured(measured) => Ok(measured),
            Self::Refused { refused } => Err(refused),
        }
    }
}

impl Report {
    /// The entries that were not refused, with their names.
    pub fn measured(&self) -> impl Iterator<Item = (&str, &Measured)> {
        self.entries.iter().filter_map(|row| Some((row.name.as_str(), row.outcome.result().ok()?)))
    }

    /// The reference and then every entry, each with its label and its figures or the reason for having none.
    pub fn rows(&self) -> impl Iterator<Item = (String, Result<&Measured, &str>)> {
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

/// A file's name may hold line breaks, or codes that a terminal would obey.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// At most this many characters, with the middle left out: both ends of a path tell something.
pub fn shortened(text: &str, most: usize) -> String {
    let characters: Vec<_> = one_line(text).chars().collect();
    if characters.len() <= most {
        return characters.into_iter().collect();
    }
    let kept = (most - 3) / 2;
    characters[..kept].iter().chain(&['.'; 3]).chain(&characters[characters.len() - kept..]).collect()
}
