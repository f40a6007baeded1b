//! The pairwise test: every pair of values of the settings is either refused by name or drawn correctly.
//!
//! A run starts from one value of every setting, and puts the settings back to the `plain` preset a group at a time.
//! Each picture is compared with the next, under a bound that follows from what that group may change. The last one is
//! compared with the ray tracer. Two pictures that both lack an effect would agree, so the check of each effect must
//! also reject the picture without it.

mod checks;
mod cover;
mod reference;

use std::collections::{BTreeSet, HashMap};

use checks::{Approximations, Darkening, Sampling, Tolerance, Verdict};
use cover::{Cover, Run, Value};
use glanz::settings::{
    AntialiasingTechnique, CullingVolume, DebugView, OcclusionTechnique, Pipeline, ShadingModel, ShadingRate,
    ShadowTechnique, StereoMode, TransparencyTechnique,
};
use glanz::{Error, Preset, Scene, Settings, Shot};
use reference::{Reference, SHADOW_MAP_SIDE, SIZE, Version, shadowed_scene, unshadowed_scene};

use crate::common::{Frame, TestRenderer, display_shot};
use crate::mixed_scene::CHEAP_SETTINGS;

/// Numeric settings that turn a technique on.
const SWITCHES: [Value; 2] = [("lens.aperture", "0.1"), ("lens.shutter", "0.1")];
/// The settings that say only how the work is done. The deferred pipeline is one more.
const OPTIMIZATIONS: [&str; 5] = ["culling.", "batching.", "clipping.", "shadows.layered", "debug.statistics"];
/// The settings that the ray-traced pipelines ignore.
const RASTER_ONLY: [&str; 4] = ["shadows.", "occlusion.", "transparency.", "antialiasing."];
const PATH_SAMPLES: u32 = 32;

/// Whether a value leaves most other settings with nothing to do.
fn overrides(&(key, value): &Value) -> bool {
    match key {
        "pipeline" => !["forward", "deferred"].contains(&value),
        "debug.view" => !["none", "bounds"].contains(&value),
        _ => value == "unlit",
    }
}

fn is_traced(settings: &Settings) -> bool {
    matches!(settings.pipeline, Pipeline::Raytrace | Pipeline::Pathtrace)
}

/// Whether a debug view replaces the lit picture.
fn shows_data(settings: &Settings) -> bool {
    !matches!(settings.debug.view, DebugView::None | DebugView::Bounds)
}

/// Lists the values of each enum, flag and switch in a JSON Schema.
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
    let leak = |text: &str| &*text.to_owned().leak();
    let values = Vec::from_iter(values.into_iter().map(|value| (leak(key), leak(value))));
    if values.is_empty() { Vec::new() } else { vec![values] }
}

#[derive(Clone, Copy)]
enum Output {
    Display,
    Linear,
}

fn shot_of(run: &[Value], output: Output) -> Shot {
    let mut changes = Vec::new();
    // The software pipeline refuses even to tune the techniques that it lacks.
    if !run.contains(&("pipeline", "software")) {
        changes.extend(CHEAP_SETTINGS.map(String::from));
        changes.push(format!("shadows.resolution={SHADOW_MAP_SIDE}"));
        changes.extend(["occlusion.directions=32", "bloom.threshold=0.2"].map(String::from));
    }
    if run.contains(&("pipeline", "pathtrace")) {
        changes.push(format!("raytrace.samples={PATH_SAMPLES}"));
    }
    changes.extend(run.iter().map(|(key, value)| format!("{key}={value}")));
    let mut shot = display_shot(SIZE, &Vec::from_iter(changes.iter().map(String::as_str)));
    shot.linear = matches!(output, Output::Linear);
    shot
}

fn settings_of(run: &[Value]) -> Settings {
    shot_of(run, Output::Display).settings.unwrap()
}

/// Lists the values that differ from the `plain` preset.
fn describe(run: &Run) -> String {
    let plain = settings_of(&[]);
    let changes = run.iter().filter(|&&value| settings_of(&[value]) != plain);
    Vec::from_iter(changes.map(|(key, value)| format!("{key}={value}"))).join(" ")
}

/// What all the runs share.
struct Fixture {
    renderer: TestRenderer,
    scenes: HashMap<Version, Scene>,
    reference: Reference,
    /// Ray-traced pictures without shadows or occlusion.
    unshadowed: HashMap<(Version, ShadingModel), Frame>,
    /// The effects that have been shown to be present.
    effects_seen: BTreeSet<&'static str>,
}

impl Fixture {
    fn new() -> Self {
        let mut renderer = TestRenderer::new();
        let versions = [Version::WithMirror, Version::WithoutMirror];
        let scenes = HashMap::from(versions.map(|version| (version, shadowed_scene(version))));
        let reference = Reference::new(&mut renderer, &scenes[&Version::WithMirror]);
        Self { renderer, scenes, reference, unshadowed: HashMap::new(), effects_seen: BTreeSet::new() }
    }

    fn unshadowed(&mut self, version: Version, model: ShadingModel) -> Frame {
        let render = || {
            let mut shot = shot_of(&[("pipeline", "raytrace"), ("raytrace.samples", "1")], Output::Linear);
            shot.settings.as_mut().unwrap().shading.model = model;
            self.renderer.render(&unshadowed_scene(version), &shot)
        };
        self.unshadowed.entry((version, model)).or_insert_with(render).clone()
    }
}

/// One run on its way back to the `plain` preset.
struct Trial<'a> {
    fixture: &'a mut Fixture,
    version: Version,
    /// The values that are still set.
    run: Run,
    output: Output,
    /// The picture of `run`.
    frame: Frame,
    errors: Vec<String>,
}

impl<'a> Trial<'a> {
    /// Returns what is wrong with the run's pictures, or the error with which the renderer refuses it.
    fn check(fixture: &'a mut Fixture, run: &Run) -> glanz::Result<Vec<String>> {
        let settings = &settings_of(run);
        let version =
            if settings.pipeline == Pipeline::Software { Version::WithoutMirror } else { Version::WithMirror };
        let output = Output::Display;
        let frame = fixture.renderer.try_render(&fixture.scenes[&version], &shot_of(run, output))?;
        let mut trial = Self { fixture, version, run: run.clone(), output, frame, errors: Vec::new() };
        trial.check_display(settings);
        trial.check_optimizations(settings);
        trial.check_bounces(settings);
        trial.check_camera(settings);
        if shows_data(settings) {
            trial.check_debug_view(settings);
        } else {
            trial.check_lighting(settings);
        }
        Ok(trial.errors)
    }

    fn render(&mut self, size: [u32; 2]) -> Frame {
        let mut shot = shot_of(&self.run, self.output);
        shot.size = size;
        self.fixture.renderer.render(&self.fixture.scenes[&self.version], &shot)
    }

    /// Changes the run and renders it. Returns the picture from before, unless the settings have stayed the same.
    fn change(&mut self, change: impl FnOnce(&mut Run)) -> Option<Frame> {
        let before = settings_of(&self.run);
        change(&mut self.run);
        let frame = (settings_of(&self.run) != before).then(|| self.render(SIZE))?;
        Some(std::mem::replace(&mut self.frame, frame))
    }

    /// Puts back the settings whose `key=value` starts with one of these prefixes, as [`Self::change`] does.
    fn reset(&mut self, prefixes: &[&str]) -> Option<Frame> {
        let matches = |(key, value): &Value| prefixes.iter().any(|prefix| format!("{key}={value}").starts_with(prefix));
        self.change(|run| run.retain(|value| !matches(value)))
    }

    fn record(&mut self, what: &str, verdict: Verdict) {
        self.errors.extend(verdict.err().map(|error| format!("{what}: {error}")));
    }

    /// Runs the check of an effect on the picture `with` it. The current picture lacks the effect, and must fail.
    fn expect_effect(
        &mut self,
        name: &'static str,
        with: &Frame,
        check: impl Fn(&Frame, &Frame, &Reference) -> Verdict,
    ) {
        let [on, off] = [with, &self.frame].map(|frame| check(frame, &self.frame, &self.fixture.reference));
        self.record(name, on);
        self.record(name, if off.is_ok() { Err("the check passes without the effect".into()) } else { Ok(()) });
        self.fixture.effects_seen.insert(name);
    }

    fn expect_no_effect(&mut self, name: &str, with: &Frame) {
        self.record(name, checks::same(with, &self.frame, Tolerance::ROUNDING, 0));
    }

    /// Checks what happens after shading, and moves on from the display picture to the linear one.
    fn check_display(&mut self, settings: &Settings) {
        if let Some(with) = self.reset(&["antialiasing.technique=fxaa"]) {
            self.expect_effect("FXAA", &with, |with, without, _| checks::fxaa(with, without, settings));
        }
        for overlay in ["debug.view=bounds", "geometry.vectors", "geometry.wireframe"] {
            let Some(with) = self.reset(&[overlay]) else { continue };
            if overlay == "debug.view=bounds" && settings.culling.volume == CullingVolume::None {
                continue;
            }
            // At this size the lines can cover most of the picture, so only their presence is checked.
            self.expect_effect(overlay, &with, |with, without, _| checks::differs(with, without, 255.0 / 10.0));
        }
        self.output = Output::Linear;
        let radiance = self.render(SIZE);
        self.record("tone mapping", checks::tone_mapping(&self.frame, &radiance, settings));
        self.frame = radiance;
        match self.reset(&["bloom."]) {
            Some(with) if shows_data(settings) => self.expect_no_effect("bloom", &with),
            Some(with) => self.expect_effect("bloom", &with, |with, without, _| checks::bloom(with, without, settings)),
            None => {}
        }
    }

    fn check_optimizations(&mut self, settings: &Settings) {
        // The ways of clipping give the mirrored view different depths. Under MSAA that changes the samples along its
        // edges, and it moves the start of a shadow ray at the foot of the mirror to the other side of it.
        let depends_on_depth = settings.antialiasing.technique == AntialiasingTechnique::Msaa
            || settings.shadows.technique == ShadowTechnique::Raytraced;
        if depends_on_depth && let Some(with) = self.reset(&["clipping."]) {
            self.record("clipping", checks::within_radius(&with, &self.frame, 1, Tolerance::G_BUFFER));
        }
        if let Some(with) = self.reset(&[&OPTIMIZATIONS[..], &["pipeline=deferred"]].concat()) {
            let is_deferred = settings.pipeline == Pipeline::Deferred;
            let tolerance = if is_deferred { Tolerance::G_BUFFER } else { Tolerance::ROUNDING };
            self.record("optimizations", checks::same(&with, &self.frame, tolerance, checks::MAX_TIES));
        }
        if is_traced(settings)
            && let Some(with) = self.reset(&RASTER_ONLY)
        {
            self.expect_no_effect("settings of the rasteriser", &with);
        }
    }

    fn check_bounces(&mut self, settings: &Settings) {
        let is_path_traced = settings.pipeline == Pipeline::Pathtrace;
        let with = match is_path_traced {
            true => self.change(|run| run.push(("raytrace.depth", "0"))),
            false => self.reset(&["occlusion.bounce"]),
        };
        let Some(with) = with else { return };
        let has_occluders = is_path_traced || settings.occlusion.technique != OcclusionTechnique::None;
        // The Phong models have no term for light from neighbouring surfaces.
        if has_occluders && settings.shading.model == ShadingModel::Pbr && !shows_data(settings) {
            self.expect_effect("bounces", &with, |with, without, _| checks::bounces(with, without));
        } else if !is_path_traced {
            self.expect_no_effect("bounces", &with);
        }
    }

    fn check_camera(&mut self, settings: &Settings) {
        // Moving the camera changes the noise of the techniques that have any. Occlusion is blurred over 16 pixels,
        // each of which takes several samples.
        let mut tolerance = match settings.pipeline {
            Pipeline::Pathtrace => Tolerance::noise(PATH_SAMPLES),
            // Coordinates peak at the very edge of a face, which pixel centres miss by up to an eighth of the smallest
            // face. Decoding the view from sRGB steepens that by up to 2.3.
            _ if settings.debug.view == DebugView::Uv => Tolerance { relative: 0.0, absolute: 2.3 / 8.0, alpha: 0.0 },
            _ if settings.occlusion.technique != OcclusionTechnique::None => Tolerance::noise(16 * 16),
            _ => Tolerance::G_BUFFER,
        };
        // Each ray finds the ground either shadowed or not, with a standard deviation of at most a half. This allows two
        // standard errors of their mean.
        if is_traced(settings) && settings.ground.enabled {
            tolerance.alpha = 1.0 / (settings.raytrace.samples as f32).sqrt();
        }
        if let Some(with) = self.reset(&["stereo."]) {
            let [width, height] = SIZE;
            let verdict = match settings.stereo.mode {
                StereoMode::SideBySide => {
                    let eyes = [0, width / 2].map(|left| with.columns(left, width / 2));
                    checks::stereo(&eyes, &self.render([width / 2, height]), tolerance)
                }
                _ => checks::stereo(&[with], &self.frame, tolerance),
            };
            self.record("stereo", verdict);
        }
        if let Some(with) = self.reset(&["lens.aperture"]) {
            self.expect_effect("depth of field", &with, |with, without, _| {
                checks::depth_of_field(with, without, tolerance)
            });
        }
        if let Some(with) = self.reset(&["lens.shutter"]) {
            self.record("motion blur", checks::motion_blur(&with, &self.frame, tolerance, &self.fixture.reference));
            // Some debug views give the card the colour of what is behind it.
            if !shows_data(settings) {
                self.expect_effect("motion blur", &with, |with, without, _| {
                    checks::differs(with, without, checks::VISIBLE_CHANGE)
                });
            }
        }
    }

    /// Checks shadows, occlusion and the ground, and then compares what is left with the ray tracer.
    fn check_lighting(&mut self, settings: &Settings) {
        let is_traced = is_traced(settings);
        let is_software = settings.pipeline == Pipeline::Software;
        let is_path_traced = settings.pipeline == Pipeline::Pathtrace;
        let model = match settings.shading.model {
            ShadingModel::Pbr if is_software => ShadingModel::BlinnPhong,
            model => model,
        };
        let is_lit = model != ShadingModel::Unlit && !is_software;
        let has_shadows = is_lit && (is_traced || settings.shadows.technique != ShadowTechnique::None);
        let has_occlusion =
            is_lit && (is_path_traced || !is_traced && settings.occlusion.technique != OcclusionTechnique::None);
        let has_ground = settings.ground.enabled;
        let traced = self.fixture.unshadowed(self.version, model);

        // Rays always find shadows, so the picture without them is that of the scene whose lights cast none. It has one
        // sample per pixel, and the masked card's twigs can fall between those for two pixels.
        let (with, sampling) = if is_traced {
            let tolerance = if is_path_traced { Tolerance::noise(PATH_SAMPLES) } else { Tolerance::G_BUFFER };
            (Some(std::mem::replace(&mut self.frame, traced.clone())), Sampling { radius: 2, tolerance })
        } else {
            (self.reset(&["shadows.", "occlusion.", "ground."]), Sampling { radius: 0, tolerance: Tolerance::ROUNDING })
        };
        if let Some(with) = &with {
            // The ground shows in the mirror, and a path without bounces ends on it.
            let mirror = has_ground || is_path_traced;
            let darkening = Darkening { shadows: has_shadows, occlusion: has_occlusion, ground: has_ground, mirror };
            self.record(
                "lighting",
                checks::only_darkens(with, &self.frame, darkening, sampling, &self.fixture.reference),
            );
            // A known limit: planar shadows take the ground for their plane, so the floor just above it gets none.
            let misses_floor = has_ground && !is_traced && settings.shadows.technique == ShadowTechnique::Planar;
            if has_shadows && !misses_floor {
                self.expect_effect("shadows", with, |with, without, reference| {
                    checks::shadows(with, without, settings, sampling.radius, reference)
                });
            }
            if has_occlusion {
                let unoccluded = &self.fixture.unshadowed(Version::WithMirror, ShadingModel::Pbr);
                self.expect_effect("occlusion", with, |with, without, reference| {
                    checks::occlusion(with, without, unoccluded, settings, reference)
                });
            }
            if has_ground && has_shadows {
                self.expect_effect("ground", with, |with, without, _| checks::ground(with, without));
            }
        }
        if is_traced {
            return;
        }
        let reference = &self.fixture.reference;
        let is_antialiased =
            !matches!(settings.antialiasing.technique, AntialiasingTechnique::None | AntialiasingTechnique::Fxaa);
        let approximations = Approximations {
            coarse_shading: is_lit_coarsely(settings),
            msaa: settings.antialiasing.technique == AntialiasingTechnique::Msaa,
            screen_door: settings.transparency.technique == TransparencyTechnique::ScreenDoor,
        };
        let antialiasing = checks::antialiasing(&self.frame, is_antialiased, reference);
        let shading = checks::shading(&self.frame, &traced, approximations, reference);
        self.record("antialiasing", antialiasing);
        self.record("shading", shading);
    }

    /// Rays have no debug views, so the view is compared with itself under the `plain` preset.
    fn check_debug_view(&mut self, settings: &Settings) {
        // The settings that a view shows stay. The depth range and the cascades follow the bounds of the geometry.
        let shown: &[&str] = match settings.debug.view {
            DebugView::Normal => &["textures.", "tessellation.", "geometry."],
            DebugView::Depth => &["ground.", "tessellation.", "geometry."],
            DebugView::Cascades => &["ground.", "tessellation.", "geometry.", "shadows."],
            _ => &[],
        };
        let is_kept = |(key, _): &Value| *key == "debug.view" || shown.iter().any(|prefix| key.starts_with(prefix));
        if let Some(with) = self.change(|run| run.retain(is_kept)) {
            self.record(
                "debug view",
                checks::debug_view(&with, &self.frame, settings.debug.view, &self.fixture.reference),
            );
        }
        let lit = self.fixture.unshadowed(self.version, ShadingModel::Pbr);
        self.record("debug view", checks::differs(&self.frame, &lit, 0.5));
    }
}

fn is_lit_coarsely(settings: &Settings) -> bool {
    settings.shading.rate != ShadingRate::Pixel && settings.shading.model != ShadingModel::Unlit
}

/// Checks at most `max_runs` runs that are not refused, each with `tuning` added. Returns the cover, and the effects
/// that were found present.
fn check_pairs(max_runs: usize, tuning: &[Value]) -> (Cover, BTreeSet<&'static str>) {
    let mut cover = Cover::new(factors("", &serde_json::from_str(&Preset::json_schema()).unwrap()), overrides);
    let mut fixture = Fixture::new();
    let mut failures = Vec::new();
    let mut runs = 0;
    while let Some(run) = cover.next_run().filter(|_| runs < max_runs) {
        let errors = match Trial::check(&mut fixture, &[&run, tuning].concat()) {
            Err(Error::Argument(refusal)) => {
                let named = Vec::from_iter(run.iter().filter(|(key, _)| refusal.contains(&format!("{key} = "))));
                let [first, second] = named[..] else { panic!("this does not name two settings: {refusal}") };
                cover.forbid(first, second);
                continue;
            }
            Err(error) => vec![error.to_string()],
            Ok(errors) => errors,
        };
        let report = errors.iter().fold(describe(&run), |report, error| format!("{report}\n    {error}"));
        println!("{report}");
        failures.extend((!errors.is_empty()).then_some(report));
        cover.record(&run);
        runs += 1;
    }
    println!("{runs} runs: {cover}");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    (cover, fixture.effects_seen)
}

#[test]
fn the_runs_that_cover_the_most_pairs_work() {
    let (cover, effects) = check_pairs(5, &[("accumulation.samples", "2")]);
    assert!(cover.fraction_drawn() > 0.3);
    assert!(["shadows", "occlusion", "FXAA"].iter().all(|effect| effects.contains(effect)), "{effects:?}");
}

#[test]
#[ignore = "takes half an hour"]
fn every_pair_of_settings_works_or_is_refused_by_name() {
    assert!(check_pairs(usize::MAX, &[]).0.fraction_drawn() > 0.9);
}
