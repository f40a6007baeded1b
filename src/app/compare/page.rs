//! The HTML page. It needs no other file, and its policy forbids loading any.

use std::fmt;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::RgbImage;

use super::report::{HEADINGS, HEAT, Measured, Report};
use super::{plot, png};
use crate::app::Result;

const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// Shows as itself, between tags or in a quoted attribute. All that comes from a file or a driver goes through here.
pub struct Text<'a>(pub &'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' | '<' | '>' | '"' | '\'' => write!(formatter, "&#{};", u32::from(character)),
            _ => write!(formatter, "{character}"),
        })
    }
}

pub fn write(report: &Report) -> Result<String> {
    let (scene, [width, height]) = (Text(&report.scene), report.size);
    let (style, script) = (include_str!("page.css"), include_str!("page.js"));
    let reference = data_url(&report.reference.outcome.picture)?;
    let heat = HEAT.map(|[red, green, blue]| format!("rgb({red} {green} {blue})")).join(", ");
    let (conditions, table) = (conditions(report)?, table(report));
    let plots = plot::draw(report, "FLIP", |entry| entry.flip) + &plot::draw(report, "RMSE", |entry| entry.rmse);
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
.ramp {{ background: linear-gradient(to right, {heat}) }}
</style>
<h1>{scene}</h1>
<p>{width}×{height} on {conditions}</p>
{table}
<h2>Error against cost</h2>
<p>Lower and further left is better. A circle's area shows memory.</p>
<div class="pair">{plots}</div>
<h2>Pictures</h2>
<p>Drag across a picture to wipe to the reference. Beside it is its FLIP error: 0 <span class="ramp"></span> 1</p>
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
    Ok(format!("{}. {}", Text(&report.device.name), Text(&compared)))
}

fn table(report: &Report) -> String {
    let headings = HEADINGS.map(|heading| format!("<th scope=\"col\"><button>{heading}</button></th>")).concat();
    let mut html = format!("<table>\n<thead><tr>{headings}</tr></thead>\n<tbody>\n");
    for (label, result) in report.rows() {
        let cells = match result {
            Ok(measured) => measured.cells().map(|cell| format!("<td>{cell}</td>")).concat(),
            Err(reason) => format!("<td class=\"refused\" colspan=\"4\">refused: {}</td>", Text(reason)),
        };
        html += &format!("<tr><th scope=\"row\">{}</th>{cells}</tr>\n", Text(&label));
    }
    html + "</tbody>\n</table>"
}

fn pictures(name: &str, entry: &Measured) -> Result<String> {
    let (name, summary) = (Text(name), entry.summary());
    let (picture, error_map) = (data_url(&entry.picture)?, data_url(&entry.error_map)?);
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
    Ok(format!("data:image/png;base64,{}", BASE64_STANDARD.encode(png(picture)?)))
}
