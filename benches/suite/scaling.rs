//! How a frame's time grows with triangles, instances, lights and pixels, under the `plain` preset.

use glam::DVec2;
use glanz::{Preset, Renderer, Scene, Shot};

use crate::measure::{Timing, frames};
use crate::plot::{self, Axis, Marker, Plot};
use crate::results::{Result, Results};

const BASE_SIZE: [u32; 2] = [1280, 720];
const BASE_TRIANGLES: f64 = 250e3;
/// The multiples of each sweep's base amount that are measured.
const STEPS: [f64; 6] = [0.1, 0.5, 1.0, 2.0, 5.0, 10.0];
const SUN: &str = "light = [{ type = 'directional', direction = [-1, -3, -2], intensity = 3 }]";

const SWEEPS: [Sweep; 4] = [
    Sweep { name: "triangles", base_amount: BASE_TRIANGLES, workload: triangles },
    Sweep { name: "instances", base_amount: 10e3, workload: instances },
    Sweep { name: "lights", base_amount: 1024.0, workload: lights },
    Sweep { name: "pixels", base_amount: (BASE_SIZE[0] * BASE_SIZE[1]) as f64, workload: pixels },
];

const PLOT_COLUMNS: usize = 2;
/// The space to the right of each plot, for the last tick's label.
const PLOT_GAP: DVec2 = DVec2::new(20.0, 0.0);
const PLOT_STYLE: &str = "text { font: 12px sans-serif } line { stroke: #8885 } \
    circle { fill: #1f6fd0 } polyline { fill: none; stroke: #1f6fd0; stroke-width: 2 }";

/// A quantity that is varied while the others stay fixed.
struct Sweep {
    name: &'static str,
    base_amount: f64,
    /// Builds a workload with approximately the given amount.
    workload: fn(f64) -> Workload,
}

struct Workload {
    scene_toml: String,
    size: [u32; 2],
    /// The exact amount of the varied quantity.
    amount: u32,
}

struct Curve {
    name: &'static str,
    /// The amount in x, and the frame time in milliseconds in y.
    points: Vec<DVec2>,
}

pub fn run(results: &mut Results) -> Result {
    let mut curves = Vec::new();
    for Sweep { name, base_amount, workload } in SWEEPS {
        let bench = format!("scaling/{name}");
        if !results.is_selected(&bench) {
            continue;
        }
        let mut points = Vec::new();
        for Workload { scene_toml, size, amount } in STEPS.map(|step| workload(step * base_amount)) {
            let ms = time(&scene_toml, size, &[])?.frame_ms;
            results.add(&bench, &amount.to_string(), ms);
            points.push(DVec2::new(amount.into(), ms));
        }
        curves.push(Curve { name, points });
    }
    if !curves.is_empty() {
        let path = results.folder.join("scaling.svg");
        std::fs::write(&path, svg(&curves))?;
        println!("plotted in {}", path.display());
    }
    if results.is_selected("scaling/claims") { claims(results) } else { Ok(()) }
}

/// An SVG document with one plot for each curve.
fn svg(curves: &[Curve]) -> String {
    let cell = |column: usize, row: usize| (plot::SIZE + PLOT_GAP) * DVec2::new(column as f64, row as f64);
    let [width, height] = cell(curves.len().min(PLOT_COLUMNS), curves.len().div_ceil(PLOT_COLUMNS)).to_array();
    let mut svg = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">"#);
    svg += &format!(r#"<style>{PLOT_STYLE}</style><rect width="100%" height="100%" fill="white"/>"#);
    for (index, curve) in curves.iter().enumerate() {
        let [x, y] = cell(index % PLOT_COLUMNS, index / PLOT_COLUMNS).to_array();
        svg += &format!(r#"<g transform="translate({x} {y})">{}</g>"#, curve.draw());
    }
    svg + "</svg>\n"
}

impl Curve {
    fn draw(&self) -> String {
        let max = self.points.iter().copied().fold(DVec2::ZERO, DVec2::max);
        let plot =
            Plot { x: Axis::linear(max.x), x_title: self.name, y: Axis::linear(max.y), y_title: "frame time in ms" };
        let marker = |&value: &DVec2| Marker {
            value,
            area: 0.1,
            label: format!("{:.0} ms", value.y),
            tooltip: format!("{} {}", value.x, self.name),
        };
        let markers: Vec<_> = self.points.iter().map(marker).collect();
        let positions = self.points.iter().map(|&value| plot.position(value));
        let polyline: Vec<_> = positions.map(|position| format!("{:.1},{:.1}", position.x, position.y)).collect();
        format!(r#"<polyline points="{}"/>{}"#, polyline.join(" "), plot.draw(&markers))
    }
}

/// Times pairs of scenes whose ratio shows that light and frustum culling work.
fn claims(results: &mut Results) -> Result {
    let mut add = |name: &str, scene_toml: &str, changes: &[(&str, &str)]| {
        let timing = time(scene_toml, BASE_SIZE, changes)?;
        results.add("scaling/claims", name, timing.frame_ms);
        Result::<Timing>::Ok(timing)
    };
    for pipeline in ["forward", "deferred"] {
        for count in [16.0, 1024.0] {
            add(&format!("{count} small lights, {pipeline}"), &lights(count).scene_toml, &[("pipeline", pipeline)])?;
        }
    }
    let field = |columns: u32, rows: u32| {
        format!(
            "camera = {{ eye = [0, 9, 0], up = [0, 0, -1], orthographic = 24 }}\n{SUN}\n{}",
            boxes(columns, rows, 1.0)
        )
    };
    add("1,000 instances, all in view", &field(42, 24), &[])?;
    add("100,000 instances, those in view", &field(420, 240), &[])?;
    let separate = add("10,000 separate objects", &instances(10e3).scene_toml, &[("batching.instancing", "false")])?;
    results.add("scaling/claims", "  of that, culling and recording", separate.recording_ms);
    Ok(())
}

fn time(scene_toml: &str, size: [u32; 2], changes: &[(&str, &str)]) -> Result<Timing> {
    let scene = Scene::from_toml(&format!("environment = 'none'\n{scene_toml}"))?;
    let mut settings = scene.settings().clone();
    settings.apply(&Preset::open("plain")?);
    changes.iter().try_for_each(|(key, value)| settings.set(key, value))?;
    let mut shot = Shot::new(size);
    shot.camera = Some(scene.camera(size));
    shot.settings = Some(settings);
    frames(&mut Renderer::new()?, &scene, &shot)
}

fn boxes(columns: u32, rows: u32, step: f64) -> String {
    let copies = format!("copies = {{ count = [{columns}, 1, {rows}], step = [{step}, 0, {step}] }}");
    format!("node = [{{ shape = 'box', scale = {}, rotation = [20, 30, 0], {copies} }}]", 0.28 * step)
}

fn triangles(amount: f64) -> Workload {
    let segments = (amount / 4.0).sqrt() as u32 / 2 * 2;
    let tori = format!(
        "node = [{{ shape = 'torus', segments = {segments}, copies = {{ count = [2, 1, 2], step = [2, 0, 2] }} }}]"
    );
    Workload { scene_toml: format!("{SUN}\n{tori}"), size: BASE_SIZE, amount: 4 * segments * segments }
}

fn instances(amount: f64) -> Workload {
    let side = amount.sqrt().round() as u32;
    let scene_toml = format!("camera = {{ eye = [0, 0.7, 0.6] }}\n{SUN}\n{}", boxes(side, side, 1.0 / f64::from(side)));
    Workload { scene_toml, size: BASE_SIZE, amount: side * side }
}

/// The range of each light is fixed, whatever their number.
fn lights(amount: f64) -> Workload {
    let side = amount.sqrt().round() as u32;
    let copies = format!("count = [{side}, 1, {side}]");
    let step = 32.0 / f64::from(side);
    let lights = format!(
        "light = [{{ type = 'point', position = [0, 0.4, 0], range = 1, shadows = false, copies = {{ {copies}, step = [{step}, 0, {step}] }} }}]"
    );
    let scene_toml = format!(
        "camera = {{ eye = [0, 16, 17], target = [0, 0, 2] }}\n{lights}\nnode = [{{ shape = 'plane', scale = 40 }}]"
    );
    Workload { scene_toml, size: BASE_SIZE, amount: side * side }
}

fn pixels(amount: f64) -> Workload {
    let height = (amount * 9.0 / 16.0).sqrt().round() as u32;
    let width = height * 16 / 9;
    Workload { size: [width, height], amount: width * height, ..triangles(BASE_TRIANGLES) }
}
