//! The ray tracer, the path tracer and shadow rays. Each new shader variant takes a software driver seconds to compile,
//! so a test draws all its cases with one kind of scene.

mod hits;
mod lights;
mod optics;
mod paths;

/// One ray through each pixel's centre, as rasterisation has without antialiasing.
const RAYS: [&str; 2] = ["pipeline=raytrace", "raytrace.samples=1"];

fn concat<'a>(first: &[&'a str], more: &[&'a str]) -> Vec<&'a str> {
    [first, more].concat()
}

/// Formats items as a TOML array.
fn toml_array(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}
