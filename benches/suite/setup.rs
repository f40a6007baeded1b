//! The work before the first picture: loading files, uploading, creating pipelines and building the BVH.

use std::fmt::Write;
use std::time::Instant;

use glanz::{Renderer, Scene, Settings, Shot};

use crate::measure::median;
use crate::results::{Result, Results};

/// The number of quads along each side of a wavy grid with a million triangles.
const SIDE: u32 = 708;

pub fn run(results: &mut Results) -> Result {
    if !results.is_selected("setup") {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let mut grid = Scene::new();
    for (format, text) in [("obj", grid_text("", "v", "f", 1)?), ("ply", grid_text(&ply_header(), "", "3", 0)?)] {
        let path = folder.path().join(format!("grid.{format}"));
        let mut times = Vec::new();
        std::fs::write(&path, text)?;
        for _ in 0..3 {
            let start = Instant::now();
            grid = Scene::open(&path)?;
            times.push(start.elapsed().as_secs_f64() * 1e3);
        }
        results.add("setup", &format!("load a million triangles as {format}"), median(times.into_iter()));
    }

    let start = Instant::now();
    let mut renderer = Renderer::new()?;
    let mut shot = Shot::new([16, 16]);
    results.add("setup", "start the device", start.elapsed().as_secs_f64() * 1e3);
    renderer.render(&Scene::open("showcase")?, &shot)?;
    results.add("setup", "upload the showcase", renderer.last_frame().host.staging_ms);
    results.add("setup", "create its pipelines", renderer.last_frame().host.pipelines_ms);
    let mut settings = Settings::default();
    settings.set("pipeline", "raytrace")?;
    shot.settings = Some(settings);
    renderer.render(&grid, &shot)?;
    results.add("setup", "upload a million triangles", renderer.last_frame().host.staging_ms);
    results.add("setup", "build their BVH", renderer.last_frame().host.tree_ms);
    Ok(())
}

fn ply_header() -> String {
    let vertices = (SIDE + 1).pow(2);
    let faces = 2 * SIDE * SIDE;
    format!(
        "ply\nformat ascii 1.0\nelement vertex {vertices}\nproperty float x\nproperty float y\nproperty float z\n\
         element face {faces}\nproperty list uchar int vertex_indices\nend_header\n"
    )
}

/// The grid as OBJ or PLY text. `vertex` and `face` are the line prefixes, and `first` is the index of the first
/// vertex.
fn grid_text(header: &str, vertex: &str, face: &str, first: u32) -> Result<String> {
    let mut text = header.to_owned();
    let cells = |side: u32| (0..side).flat_map(move |z| (0..side).map(move |x| (x, z)));
    for (x, z) in cells(SIDE + 1) {
        writeln!(text, "{vertex} {x} {:.4} {z}", 9.0 * (0.05 * f64::from(x)).sin() * (0.03 * f64::from(z)).cos())?;
    }
    for (near, far) in cells(SIDE).map(|(x, z)| (first + z * (SIDE + 1) + x, first + (z + 1) * (SIDE + 1) + x)) {
        writeln!(text, "{face} {near} {far} {}\n{face} {} {far} {}", near + 1, near + 1, far + 1)?;
    }
    Ok(text)
}
