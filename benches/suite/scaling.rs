//! How a frame's time grows with triangles, instances, lights and pixels, under the `plain` preset.

use glanz::{Preset, Renderer, Scene, Shot};

use crate::measure::{Timing, frames};
use crate::{Result, Sheet, plot};

const USUAL_SIZE: [u32; 2] = [1280, 720];
/// Multiples of the usual amount.
const STEPS: [f64; 6] = [0.1, 0.5, 1.0, 2.0, 5.0, 10.0];
const SUN: &str = "light = [{ type = 'directional', direction = [-1, -3, -2], intensity = 3 }]";

/// A scene and a picture size that have about this much of something, and exactly how much.
type Workload = fn(f64) -> (String, [u32; 2], u32);

pub fn run(sheet: &mut Sheet) -> Result {
    let mut curves = Vec::new();
    let workloads: [(&str, f64, Workload); 4] = [
        ("triangles", 250e3, triangles),
        ("instances", 10e3, instances),
        ("lights", 1024.0, lights),
        ("pixels", 921_600.0, pixels),
    ];
    for (name, usual, workload) in workloads {
        let (bench, mut points) = (format!("scaling/{name}"), Vec::new());
        for (text, size, amount) in
            STEPS.map(|step| workload(step * usual)).iter().take(if sheet.wants(&bench) { STEPS.len() } else { 0 })
        {
            points.push([f64::from(*amount), time(text, *size, &[])?.frame]);
            sheet.add(&bench, &amount.to_string(), points[points.len() - 1][1]);
        }
        curves.extend((!points.is_empty()).then_some((name, points)));
    }
    if !curves.is_empty() {
        std::fs::write(sheet.folder.join("scaling.svg"), plot::side_by_side(&curves))?;
        println!("plotted in {}", sheet.folder.join("scaling.svg").display());
    }
    if sheet.wants("scaling/claims") { claims(sheet) } else { Ok(()) }
}

/// Pairs whose ratio shows that culling works.
fn claims(sheet: &mut Sheet) -> Result {
    let mut add = |name: &str, text: &str, changes: &[(&str, &str)]| {
        let timing = time(text, USUAL_SIZE, changes)?;
        sheet.add("scaling/claims", name, timing.frame);
        Result::<Timing>::Ok(timing)
    };
    for pipeline in ["forward", "deferred"] {
        for count in [16.0, 1024.0] {
            add(&format!("{count} small lights, {pipeline}"), &lights(count).0, &[("pipeline", pipeline)])?;
        }
    }
    let field = |across: u32, along: u32| {
        format!(
            "camera = {{ eye = [0, 9, 0], up = [0, 0, -1], orthographic = 24 }}\n{SUN}\n{}",
            boxes(across, along, 1.0)
        )
    };
    add("1,000 instances, all in view", &field(42, 24), &[])?;
    add("100,000 instances, those in view", &field(420, 240), &[])?;
    let separate = add("10,000 separate objects", &instances(10e3).0, &[("batching.instancing", "false")])?;
    sheet.add("scaling/claims", "  of that, culling and recording", separate.recording);
    Ok(())
}

fn time(text: &str, size: [u32; 2], changes: &[(&str, &str)]) -> Result<Timing> {
    let (scene, mut shot) = (Scene::from_toml(&format!("environment = 'none'\n{text}"))?, Shot::new(size));
    let mut settings = scene.settings().clone();
    settings.apply(&Preset::open("plain")?);
    changes.iter().try_for_each(|(key, value)| settings.set(key, value))?;
    (shot.camera, shot.settings) = (Some(scene.camera(size)), Some(settings));
    frames(&mut Renderer::new()?, &scene, &shot)
}

fn boxes(across: u32, along: u32, step: f64) -> String {
    let copies = format!("copies = {{ count = [{across}, 1, {along}], step = [{step}, 0, {step}] }}");
    format!("node = [{{ shape = 'box', scale = {}, rotation = [20, 30, 0], {copies} }}]", 0.28 * step)
}

fn triangles(amount: f64) -> (String, [u32; 2], u32) {
    let segments = (amount / 4.0).sqrt() as u32 / 2 * 2;
    let tori = format!(
        "node = [{{ shape = 'torus', segments = {segments}, copies = {{ count = [2, 1, 2], step = [2, 0, 2] }} }}]"
    );
    (format!("{SUN}\n{tori}"), USUAL_SIZE, 4 * segments * segments)
}

fn instances(amount: f64) -> (String, [u32; 2], u32) {
    let side = amount.sqrt().round() as u32;
    (
        format!("camera = {{ eye = [0, 0.7, 0.6] }}\n{SUN}\n{}", boxes(side, side, 1.0 / f64::from(side))),
        USUAL_SIZE,
        side * side,
    )
}

/// Each reaches as far, however many there are.
fn lights(amount: f64) -> (String, [u32; 2], u32) {
    let side = amount.sqrt().round() as u32;
    let (copies, step) = (format!("count = [{side}, 1, {side}]"), 32.0 / f64::from(side));
    let lights = format!(
        "light = [{{ type = 'point', position = [0, 0.4, 0], range = 1, shadows = false, copies = {{ {copies}, step = [{step}, 0, {step}] }} }}]"
    );
    (
        format!(
            "camera = {{ eye = [0, 16, 17], target = [0, 0, 2] }}\n{lights}\nnode = [{{ shape = 'plane', scale = 40 }}]"
        ),
        USUAL_SIZE,
        side * side,
    )
}

fn pixels(amount: f64) -> (String, [u32; 2], u32) {
    let height = (amount * 9.0 / 16.0).sqrt().round() as u32;
    (triangles(250e3).0, [height * 16 / 9, height], height * (height * 16 / 9))
}
