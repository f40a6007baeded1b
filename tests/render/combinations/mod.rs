//! Every pair of values of the settings. A run is refused by name, or else it is silent under validation, free of NaN,
//! the same as without its optimizations, and near the reference.

mod cover;

use std::collections::HashMap;

use cover::{Cover, Run, Value};
use glam::Vec4;
use glanz::{Error, Preset, Scene, Shot};

use crate::medley::{CHEAP, MIRROR, medley};
use crate::rig::{Frame, Rig, shot};

const SIZE: [u32; 2] = [64, 40];
const BLOCK: u32 = 8;

/// Numbers that turn a technique on.
const SWITCHES: [(&str, &str); 2] = [("lens.aperture", "0.1"), ("lens.shutter", "0.03")];

/// Settings that say only how the work is done.
fn is_optimization(&(key, value): &Value) -> bool {
    ["culling.", "batching.", "clipping.", "shadows.layered", "debug.statistics"]
        .iter()
        .any(|group| key.starts_with(group))
        || value == "deferred"
}

/// Values under which most other settings have nothing to do.
fn overrides(&(key, value): &Value) -> bool {
    match key {
        "pipeline" => !["forward", "deferred"].contains(&value),
        "debug.view" => !["none", "bounds"].contains(&value),
        _ => value == "unlit",
    }
}

/// What has no linear picture, or would hide one of this size. Only the display picture has it.
fn is_overlay(&(key, value): &Value) -> bool {
    ["geometry.wireframe", "geometry.vectors"].contains(&key) || ["fxaa", "bounds"].contains(&value)
}

/// The run that gives the truest picture of what this one shows.
fn reference_of(run: &Run) -> Run {
    let is_look = |key| ["shading.model", "stereo.mode", "debug.view", "ground.enabled"].contains(&key);
    let mut look = Vec::from_iter(run.iter().copied().filter(|value| is_look(value.0) && !is_overlay(value)));
    look.retain(|value| value.1 != "none");
    look.extend(match () {
        // It has no shadows, and turns PBR into Blinn-Phong.
        _ if run.contains(&("pipeline", "software")) => {
            Vec::from_iter(run.contains(&("shading.model", "pbr")).then_some(("shading.model", "blinn-phong")))
        }
        _ if run.contains(&("debug.view", "cascades")) => {
            Vec::from_iter(run.iter().copied().filter(|value| value.0.starts_with("shadows.")))
        }
        _ if look.iter().any(|value| value.0 == "debug.view") => vec![("antialiasing.technique", "ssaa")],
        _ if run.contains(&("shading.model", "pbr")) => vec![("pipeline", "pathtrace"), ("raytrace.samples", "32")],
        _ => vec![("pipeline", "raytrace"), ("raytrace.samples", "8")],
    });
    look
}

/// How far a technique may take a block's mean from the reference's, on a scale from 0 to 1.
fn allowance(&(key, value): &Value) -> f32 {
    match (key, value) {
        // Some shadows are missing, or lack their holes.
        ("shadows.technique", "none" | "planar" | "projected" | "volume") => 0.03,
        // One sample stands for each pixel along an edge.
        ("antialiasing.technique", "none" | "fxaa") => 0.02,
        // A block holds too few of its holes for their share to be right.
        ("transparency.technique", "screen-door") => 0.03,
        _ => 0.0,
    }
}

/// The values of each choice and each flag.
fn factors(key: &str, schema: &serde_json::Value) -> Vec<Vec<Value>> {
    if let Some(fields) = schema["properties"].as_object() {
        let join = |name: &str| [key, name].join(".").trim_start_matches('.').to_owned();
        return fields.iter().flat_map(|(name, field)| factors(&join(name), field)).collect();
    }
    let variants = schema["oneOf"].as_array().or(schema["enum"].as_array()).into_iter().flatten();
    let mut values = Vec::from_iter(variants.filter_map(|variant| variant.get("const").unwrap_or(variant).as_str()));
    if schema["type"] == "boolean" {
        values = vec!["false", "true"];
    }
    values.extend(SWITCHES.iter().filter(|switch| switch.0 == key).flat_map(|switch| ["0", switch.1]));
    let lasting = |text: &str| &*text.to_owned().leak();
    let values = Vec::from_iter(values.into_iter().map(|value| (lasting(key), lasting(value))));
    if values.is_empty() { Vec::new() } else { vec![values] }
}

fn shot_of<'a>(run: impl IntoIterator<Item = &'a Value>, linear: bool) -> Shot {
    let is_possible = |value: &&Value| !linear || !is_overlay(value);
    let changes = Vec::from_iter(run.into_iter().filter(is_possible).map(|(key, value)| format!("{key}={value}")));
    let is_software = changes.iter().any(|change| change == "pipeline=software");
    // The software pipeline refuses even to tune what it lacks.
    let cheap = if is_software { &[][..] } else { &CHEAP };
    shot(
        SIZE,
        linear,
        &Vec::from_iter(
            cheap.iter().copied().chain(["environment.intensity=0.4"]).chain(changes.iter().map(String::as_str)),
        ),
    )
}

/// The largest difference between two pictures' means over blocks, with radiance squeezed below 1.
fn block_difference(a: &Frame, b: &Frame) -> f32 {
    let mean = |frame: &Frame, block: u32| {
        let (left, top) = (block * BLOCK % SIZE[0], block * BLOCK / SIZE[0] * BLOCK);
        let pixels = (0..BLOCK * BLOCK).map(|index| frame.at(left + index % BLOCK, top + index / BLOCK));
        pixels.map(|pixel| pixel / (pixel + 1.0)).sum::<Vec4>() / (BLOCK * BLOCK) as f32
    };
    let blocks = 0..SIZE[0] * SIZE[1] / (BLOCK * BLOCK);
    blocks.map(|block| (mean(a, block) - mean(b, block)).abs().max_element()).fold(0.0, f32::max)
}

struct Trial {
    rig: Rig,
    /// With a mirror, and for the software pipeline without.
    scenes: [Scene; 2],
    references: HashMap<(bool, Run), Frame>,
}

impl Trial {
    /// Returns what is wrong with the run, if anything.
    fn judge(&mut self, run: &Run) -> glanz::Result<Option<String>> {
        let Self { rig, scenes, references } = self;
        let is_software = run.contains(&("pipeline", "software"));
        let scene = &scenes[usize::from(is_software)];
        rig.renderer().render(scene, &shot_of(run, false))?;
        let radiance = rig.shoot(scene, &shot_of(run, true));
        let twin = rig.shoot(scene, &shot_of(run.iter().filter(|value| !is_optimization(value)), true));
        let reference = references
            .entry((is_software, reference_of(run)))
            .or_insert_with_key(|(_, reference)| rig.shoot(scene, &shot_of(reference, true)));
        let (changed, error) = (radiance.share_differing(&twin, 0.03), block_difference(&radiance, reference));
        // For edges, for bounced light, and for the point that rays cannot hit.
        let allowed = 0.06 + run.iter().map(allowance).sum::<f32>();
        // Discarding cuts by whole pixels, where the other ways cut by samples.
        let is_cut_coarsely =
            run.contains(&("antialiasing.technique", "msaa")) && !run.contains(&("clipping.method", "oblique"));
        println!("{changed:.4} changed, {error:.3} from the reference: {}", describe(run));
        Ok(match () {
            _ if changed > if is_cut_coarsely { 0.01 } else { 0.002 } => {
                Some(format!("optimizations change {changed} of the pixels"))
            }
            _ if error > allowed => Some(format!("a block is {error} from the reference")),
            _ => None,
        })
    }
}

/// What differs from the `plain` preset.
fn describe(run: &Run) -> String {
    let plain = shot_of([], false).settings;
    let changes = run.iter().filter(|&value| shot_of([value], false).settings != plain);
    Vec::from_iter(changes.map(|(key, value)| format!("{key}={value}"))).join(" ")
}

/// Returns the cover, after at most this many runs that were not refused.
fn try_pairs(most_runs: usize) -> Cover {
    let mut cover = Cover::new(factors("", &serde_json::from_str(&Preset::json_schema()).unwrap()), overrides);
    let scenes = [medley("studio", &[MIRROR]), medley("studio", &[])];
    let (mut trial, mut faults, mut runs) = (Trial { rig: Rig::new(), scenes, references: HashMap::new() }, vec![], 0);
    while let Some(run) = cover.next_run().filter(|_| runs < most_runs) {
        match trial.judge(&run) {
            Err(Error::Argument(refusal)) => {
                let named = Vec::from_iter(run.iter().filter(|(key, _)| refusal.contains(&format!("{key} = "))));
                let [first, second] = named[..] else { panic!("this does not name two settings: {refusal}") };
                cover.forbid(first, second);
                continue;
            }
            Err(error) => faults.push(format!("{}: {error}", describe(&run))),
            Ok(fault) => faults.extend(fault.map(|fault| format!("{}: {fault}", describe(&run)))),
        }
        cover.record(&run);
        runs += 1;
    }
    println!("{runs} runs: {cover}");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    cover
}

#[test]
fn the_runs_that_cover_the_most_pairs_work() {
    assert!(try_pairs(5).share_drawn() > 0.3);
}

#[test]
#[ignore = "takes a quarter of an hour"]
fn every_pair_of_settings_works_or_is_refused_by_name() {
    assert!(try_pairs(usize::MAX).share_drawn() > 0.9);
}
