//! The ray tracer, the path tracer and shadow rays. Each new shader variant takes a software driver seconds to compile,
//! so a test draws all its cases with one kind of scene.

mod changes;
mod denoising;
mod hits;
mod lights;
mod optics;
mod paths;
mod queries;
mod sample_counts;

/// One ray through each pixel's centre, as rasterisation has without antialiasing.
const RAYS: [&str; 2] = ["pipeline=raytrace", "raytrace.samples=1"];

/// Path tracing as the preset `photo` does it, but with the same number of samples in each pixel.
const DENOISED: [&str; 4] =
    ["pipeline=pathtrace", "raytrace.samples=8", "raytrace.denoise=true", "raytrace.regularize=true"];

fn concat<'a>(first: &[&'a str], more: &[&'a str]) -> Vec<&'a str> {
    [first, more].concat()
}

/// Formats items as a TOML array.
fn toml_array(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}
