//! The HTML report. It is self-contained, and its content security policy forbids loading other files.

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec2;
use image::RgbImage;

use super::plot::{self, Axis, Escaped, Marker, Plot};
use super::png;
use super::report::{HEADINGS, HEATMAP, Measurement, Report, shortened};
use crate::app::error::Result;

const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
const MAX_LABEL_CHARS: usize = 32;

pub fn write(report: &Report) -> Result<String> {
    let scene = Escaped(&report.scene);
    let [width, height] = report.size;
    let style = include_str!("page.css");
    let script = include_str!("page.js");
    let reference = data_url(&report.reference.outcome.picture)?;
    let heatmap = HEATMAP.map(|[red, green, blue]| format!("rgb({red} {green} {blue})")).join(", ");
    let conditions = conditions(report)?;
    let table = table(report);
    let plots = error_plot(report, "FLIP", |entry| entry.flip) + &error_plot(report, "RMSE", |entry| entry.rmse);
    let pictures = report.measured().map(|(name, entry)| pictures(name, entry)).collect::<Result<String>>()?;
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{scene}: glanz compare</title>
<style>
{style}
.wipe {{ background-image: url({reference}) }}
.ramp {{ background: linear-gradient(to right, {heatmap}) }}
</style>
<h1>{scene}</h1>
<p>{width}×{height} on {conditions}</p>
{table}
<h2>Error against cost</h2>
<p>Lower and further left is better. A circle's area shows memory.</p>
<div class="pair">{plots}</div>
<h2>Pictures</h2>
<p>Drag horizontal a picture to wipe to the reference. Beside it is its FLIP error: 0 <span class="ramp"></span> 1</p>
{pictures}
<script>
{script}</script>
</html>
"#
    ))
}

fn conditions(report: &Report) -> Result<String> {
    let compared = match &report.aov {
        Some(kind) => format!("The {kind} output is compared, as a grey picture."),
        None => {
            let operator = serde_json::to_string(&report.tonemap.operator)?;
            let exposure = report.tonemap.exposure;
            format!("All pictures share the tone curve {operator}, an exposure of {exposure} stops and the background.")
        }
    };
    Ok(format!("{}. {}", Escaped(&report.device.name), Escaped(&compared)))
}

fn table(report: &Report) -> String {
    let headings = HEADINGS.map(|heading| format!("<th scope=\"col\"><button>{heading}</button></th>")).concat();
    let mut html = format!("<table>\n<thead><tr>{headings}</tr></thead>\n<tbody>\n");
    for (label, result) in report.rows() {
        let cells = match result {
            Ok(measured) => measured.cells().map(|cell| format!("<td>{cell}</td>")).concat(),
            Err(reason) => format!("<td class=\"refused\" colspan=\"4\">refused: {}</td>", Escaped(reason)),
        };
        html += &format!("<tr><th scope=\"row\">{}</th>{cells}</tr>\n", Escaped(&label));
    }
    html + "</tbody>\n</table>"
}

/// Plots error against GPU time, with memory as each circle's area. Returns an empty string if nothing was timed.
///
/// The reference is omitted: it has no error, and its long time would compress the other entries on the axis.
fn error_plot(report: &Report, metric: &str, error: fn(&Measurement) -> f64) -> String {
    let markers = report.measured().filter_map(|(name, entry)| {
        Some(Marker {
            value: DVec2::new(entry.cost.gpu_ms.filter(|&ms| ms > 0.0)?, error(entry)),
            area: entry.cost.memory_bytes as f64,
            label: shortened(name, MAX_LABEL_CHARS),
            tooltip: format!("{name}: {}", entry.summary()),
        })
    });
    let mut markers: Vec<_> = markers.collect();
    let max_bytes = markers.iter().map(|marker| marker.area).fold(0.0, f64::max);
    markers.iter_mut().for_each(|marker| marker.area /= max_bytes);
    let Some(min) = markers.iter().map(|marker| marker.value).reduce(DVec2::min) else { return String::new() };
    let max = markers.iter().map(|marker| marker.value).fold(DVec2::ZERO, DVec2::max);
    let plot = Plot {
        x: Axis::logarithmic(min.x, max.x),
        x_title: "GPU time in ms, on a logarithmic scale",
        y: Axis::linear(max.y),
        y_title: metric,
    };
    let contents = plot.draw(&markers);
    let [width, height] = plot::SIZE.to_array();
    format!("<svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{metric} by GPU time\">{contents}</svg>\n")
}

fn pictures(name: &str, entry: &Measurement) -> Result<String> {
    let name = Escaped(name);
    let summary = entry.summary();
    let picture = data_url(&entry.picture)?;
    let error_map = data_url(&entry.error_map)?;
    Ok(format!(
        r#"<h3>{name} <small>{summary}</small></h3>
<div class="pair">
<div class="wipe"><img alt="{name}" src="{picture}"><span>{name}</span><span>reference</span>
<input type="range" step="0.5" autocomplete="off" aria-label="Wipe between {name} and the reference"></div>
<img alt="The error of {name}" src="{error_map}">
</div>
"#
    ))
}

fn data_url(picture: &RgbImage) -> Result<String> {
    Ok(format!("data:image/png;base64,{}", BASE64_STANDARD.encode(png::encode(picture)?)))
}
