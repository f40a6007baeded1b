//! Whole frames: every preset on the showcase, reuse of a renderer, degenerate input and the frame report.

use glam::{Vec3, Vec4};
use glanz::settings::{OcclusionTechnique, Pipeline, ShadingModel, ShadingRate, ShadowTechnique, StereoMode};
use glanz::{Aov, Camera, Preset, Scene, Settings, Shot};

use crate::common::{Frame, TestRenderer, display_shot, linear_shot, scene};
use crate::tone_curves::tone_map;

const SIZE: [u32; 2] = [96, 54];
const SHOWCASE: &str = include_str!("../../assets/scenes/showcase.toml");
const GLASS: &str = "glass ball";
/// Paths per pixel, both in the references and under the presets.
const PATH_SAMPLES: u32 = 16;

/// Pixels that show one object, or one part of the backdrop, away from its edges.
struct Region {
    name: String,
    pixels: Vec<usize>,
    is_backdrop: bool,
}

/// Pictures of the showcase from the ray tracers and the CPU pipeline. They make different approximations, and what a
/// preset draws must lie between those that match its own.
struct Answers {
    regions: Vec<Region>,
    /// Ray casting, without shadows or occlusion.
    unshadowed: Frame,
    /// Ray casting, with shadows but without occlusion.
    shadowed: Frame,
    /// Path tracing without bounces, in which whatever hides the environment is black.
    occluded: Frame,
    /// Path tracing with bounces.
    bounced: Frame,
}

fn render_linear(renderer: &mut TestRenderer, scene: &Scene, changes: &[&str]) -> Frame {
    let mut shot = linear_shot(SIZE, changes);
    shot.settings.as_mut().unwrap().environment = scene.settings().environment.clone();
    renderer.render(scene, &shot)
}

impl Answers {
    fn new(renderer: &mut TestRenderer, scene: &Scene) -> Self {
        let samples = &format!("raytrace.samples={PATH_SAMPLES}");
        let ray_casting = ["pipeline=raytrace", "raytrace.depth=0", "raytrace.samples=1"];
        let no_casters = Scene::from_toml(&SHOWCASE.replace("[[node]]", "[[node]]\nshadows = false")).unwrap();
        let unshadowed = render_linear(renderer, &no_casters, &ray_casting);
        let shadowed = render_linear(renderer, scene, &ray_casting);
        let [ids] = renderer.aovs(scene, linear_shot(SIZE, &["pipeline=software", "shading.model=unlit"]), [Aov::Id]);
        Self {
            regions: find_regions(scene, &ids, &unshadowed, &shadowed),
            unshadowed,
            shadowed,
            occluded: render_linear(renderer, scene, &["pipeline=pathtrace", "raytrace.depth=0", samples]),
            bounced: render_linear(renderer, scene, &["pipeline=pathtrace", "raytrace.seed=1", samples]),
        }
    }

    /// Returns the pictures that enclose what these settings should give in a region.
    fn enclosing<'a>(&'a self, settings: &Settings, region: &Region, classic: &'a [Frame]) -> Vec<&'a Frame> {
        let Self { unshadowed, shadowed, occluded, bounced, .. } = self;
        let is_per_pixel = settings.shading.rate == ShadingRate::Pixel;
        // The backdrop is Lambertian, so every model that lights it per pixel gives the same.
        let is_physical = settings.shading.model == ShadingModel::Pbr
            || region.is_backdrop && is_per_pixel && settings.shading.model != ShadingModel::Unlit;
        let mut frames = match settings.pipeline {
            _ if is_rasterised_glass(settings, region) => return vec![bounced],
            _ if !is_physical => return classic.iter().collect(),
            Pipeline::Pathtrace => return vec![bounced],
            Pipeline::Raytrace if region.is_backdrop => return vec![shadowed],
            // Its reflections show the other objects, as the path tracer's do.
            Pipeline::Raytrace => return vec![shadowed, occluded, bounced],
            _ => match settings.shadows.technique {
                ShadowTechnique::None => vec![unshadowed],
                // These cast only onto the floor.
                ShadowTechnique::Planar | ShadowTechnique::Projected if !region.is_backdrop => vec![unshadowed],
                _ => vec![shadowed],
            },
        };
        if settings.occlusion.technique != OcclusionTechnique::None {
            frames.extend([occluded, bounced]);
        }
        frames
    }
}

/// Rasterised glass refracts what is on the screen, which only a picture with bounces also shows.
fn is_rasterised_glass(settings: &Settings, region: &Region) -> bool {
    region.name == GLASS
        && matches!(settings.pipeline, Pipeline::Forward | Pipeline::Deferred)
        && settings.shading.model != ShadingModel::Unlit
}

/// Returns the factors by which a technique may make a region darker and brighter than the pictures that enclose it.
fn approximation_factors(settings: &Settings, region: &Region) -> [f32; 2] {
    let has_acne = settings.shadows.bias.normal == 0.0;
    match settings.occlusion.technique {
        // The glass refracts a different part of the backdrop, whose shadows are about half as bright as the rest.
        _ if is_rasterised_glass(settings, region) => [0.5, 2.0],
        // Acne shadows half of a surface.
        _ if has_acne => [0.5, 1.0],
        // The backdrop's narrowest triangles are three pixels high, and their two edges cover most of that.
        _ if settings.geometry.wireframe => [0.2, 1.0],
        // The glow of the highlights is fainter than what it falls on.
        _ if settings.bloom.enabled => [0.9, 2.0],
        // At this size highlights and shadows are a few pixels wide, and the denoiser spreads light out of the first
        // and into the second.
        _ if settings.raytrace.denoise => [1.0, 1.1],
        OcclusionTechnique::None => [1.0, 1.0],
        // SSAO takes the environment to be uniform, and `maps` takes it from 20 directions, each of which carries up to
        // a fifth. The environment gives about half of the light.
        _ => [0.9, 1.0],
    }
}

/// Splits the picture into objects, the backdrop's shadows, and tiles of the lit backdrop.
fn find_regions(scene: &Scene, ids: &Frame, unshadowed: &Frame, shadowed: &Frame) -> Vec<Region> {
    const TILE_SIDE: usize = 18;
    // In a smaller region, the noise of a single pixel would dominate.
    const MIN_PIXELS: usize = 6;
    let mut regions = Vec::<Region>::new();
    for index in 0..ids.pixels.len() {
        let [min, max] = ids.range_around(index, 1);
        let Some(node) = scene.node(min.x as u32).filter(|_| min == max) else { continue };
        let visibility = |other: usize| shadowed.pixels[other].y / unshadowed.pixels[other].y;
        let is_backdrop = node.name == "backdrop";
        let name = match is_backdrop {
            false => node.name.into(),
            true if ids.neighbours(index, 1).all(|other| visibility(other) < 0.8) => "backdrop in shadow".into(),
            true if ids.neighbours(index, 2).all(|other| visibility(other) > 0.98) => {
                let width = SIZE[0] as usize;
                format!("backdrop tile {}, {}", index % width / TILE_SIDE, index / width / TILE_SIDE)
            }
            true => continue,
        };
        match regions.iter_mut().find(|region| region.name == name) {
            Some(region) => region.pixels.push(index),
            None => regions.push(Region { name, pixels: vec![index], is_backdrop }),
        }
    }
    regions.retain(|region| region.pixels.len() >= MIN_PIXELS);
    for name in ["backdrop in shadow", "knot", "vase", "painted ball", GLASS, "plinth"] {
        assert!(regions.iter().any(|region| region.name == name), "the picture has no {name}");
    }
    regions
}

/// Returns pictures that enclose what the Phong and unlit models should give. The Vulkan and CPU pipelines share no
/// shading code, so each answers for the other.
fn classic_answers(renderer: &mut TestRenderer, scene: &Scene, settings: &Settings) -> Vec<Frame> {
    if settings.shading.model == ShadingModel::Pbr {
        return Vec::new();
    }
    let is_software = settings.pipeline == Pipeline::Software;
    let mut shot = linear_shot(SIZE, &[if is_software { "pipeline=forward" } else { "pipeline=software" }]);
    let own = shot.settings.as_mut().unwrap();
    own.shading = settings.shading.clone();
    own.environment = scene.settings().environment.clone();
    let unshadowed = renderer.render(scene, &shot);
    if is_software || settings.shading.model == ShadingModel::Unlit {
        return vec![unshadowed];
    }
    // The CPU pipeline has no shadows or occlusion. At most they take the key light and half of the environment.
    let no_key_light = Scene::from_toml(&SHOWCASE.replace("intensity = 520", "intensity = 0")).unwrap();
    vec![unshadowed, renderer.render(&no_key_light, &shot).map(|pixel| (0.5 * pixel).with_w(pixel.w))]
}

/// Returns what is wrong with the mean colour of each region of a display picture.
fn check_regions(frame: &Frame, settings: &Settings, answers: &Answers, classic: &[Frame]) -> Vec<String> {
    let check = |region: &Region| {
        let pixels = match settings.stereo.mode {
            StereoMode::SideBySide => &Vec::from_iter(region.pixels.iter().copied().filter(|&index| is_central(index))),
            _ => &region.pixels,
        };
        // Lines hide the fine meshes of the objects.
        let is_hidden = !region.is_backdrop && (settings.geometry.wireframe || settings.geometry.vectors);
        // The CPU pipeline blends glass instead of refracting it, and no answer refracts a coarsely shaded backdrop.
        let has_no_answer = region.name == GLASS
            && (settings.pipeline == Pipeline::Software || settings.shading.rate != ShadingRate::Pixel);
        if is_hidden || has_no_answer || 2 * pixels.len() < region.pixels.len() {
            return None;
        }
        let mut min = Vec3::INFINITY;
        let mut max = Vec3::NEG_INFINITY;
        let factors = approximation_factors(settings, region);
        let enclosing = answers.enclosing(settings, region, classic);
        for (answer, factor) in enclosing.into_iter().flat_map(|answer| factors.map(|factor| (answer, factor))) {
            let values = Frame {
                size: [pixels.len() as u32, 1],
                pixels: pixels.iter().map(|&i| factor * answer.pixels[i]).collect(),
            };
            let values = tone_map(&values, settings.tonemap.operator);
            let mean = values.mean();
            // Two pictures sample a region differently. The mean step between adjacent pixels measures its detail and
            // its noise, and the error of a mean falls with the root of the count. This allows three such errors, and
            // two steps of 255: one for rounding and dither, and one for the prefiltered environment's 2%.
            let steps = values.pixels.windows(2).map(|pair| (pair[0] - pair[1]).abs()).sum::<Vec4>();
            let tolerance = 2.0 + 3.0 * steps / (pixels.len() as f32).powf(1.5);
            min = min.min((mean - tolerance).truncate());
            max = max.max((mean + tolerance).truncate());
        }
        let found = frame.mean_over(pixels).truncate();
        let is_right = found.cmpge(min).all() && found.cmple(max).all();
        (!is_right).then(|| format!("{} is {found:.0}, outside {min:.0} to {max:.0}", region.name))
    };
    answers.regions.iter().filter_map(check).collect()
}

/// Whether a pixel is in the central half of the picture, which is what each eye sees side by side.
fn is_central(index: usize) -> bool {
    (SIZE[0] / 4..3 * SIZE[0] / 4).contains(&(index as u32 % SIZE[0]))
}

/// Moves the left eye's half of a side-by-side picture to the centre.
fn centre_left_eye(frame: &mut Frame) {
    frame.pixels.chunks_mut(SIZE[0] as usize).for_each(|row| row.rotate_right(SIZE[0] as usize / 4));
}

/// Returns a preset's settings, with fewer samples but every pass.
fn cheap_settings(scene: &Scene, preset: &Preset) -> Settings {
    let mut settings = scene.settings().clone();
    settings.apply(preset);
    // The software pipeline refuses even to tune the techniques that it lacks.
    if settings.pipeline != Pipeline::Software {
        settings.occlusion.directions = 20;
        settings.shadows.resolution = 256;
        settings.accumulation.samples = 2;
        settings.raytrace.samples = settings.raytrace.samples.min(PATH_SAMPLES);
        settings.geometry.vector_length = 1.0;
    }
    settings
}

#[test]
fn every_preset_draws_the_showcase_as_an_independent_pipeline_does() {
    let mut renderer = TestRenderer::new();
    let scene = Scene::open("showcase").unwrap();
    let answers = Answers::new(&mut renderer, &scene);
    let mut drawn = Vec::new();
    let mut errors = Vec::new();
    for preset in Preset::built_in() {
        let settings = cheap_settings(&scene, &preset);
        // Many presets only name a default.
        if drawn.contains(&settings) {
            continue;
        }
        let mut shot = Shot::new(SIZE);
        shot.settings = Some(settings.clone());
        let mut frame = renderer.render(&scene, &shot);
        if settings.stereo.mode == StereoMode::SideBySide {
            centre_left_eye(&mut frame);
        }
        let classic = classic_answers(&mut renderer, &scene, &settings);
        let wrong = check_regions(&frame, &settings, &answers, &classic);
        errors.extend(wrong.iter().map(|error| format!("{}: {error}", preset.name())));
        drawn.push(settings);
    }
    assert!(errors.is_empty(), "{}", errors.join("\n"));

    // The check must reject pictures that have contrast but are wrong.
    let defaults = scene.settings();
    let display = |radiance: &Frame| tone_map(radiance, defaults.tonemap.operator);
    let mut mirrored = display(&answers.shadowed);
    mirrored.pixels.chunks_mut(SIZE[0] as usize).for_each(<[_]>::reverse);
    for (name, frame) in [
        ("without shadows", display(&answers.unshadowed)),
        ("half a stop too bright", display(&answers.shadowed.map(|pixel| pixel * 2f32.sqrt()))),
        ("half a stop too dark", display(&answers.shadowed.map(|pixel| pixel / 2f32.sqrt()))),
        ("mirrored", mirrored),
    ] {
        assert!(!check_regions(&frame, defaults, &answers, &[]).is_empty(), "a picture passes that is {name}");
    }
}

#[test]
fn a_renderer_gives_the_same_bytes_whatever_it_drew_before() {
    let lights = Scene::open("lights").unwrap();
    let shapes = Scene::open("shapes").unwrap();
    let mut renderer = TestRenderer::new();
    let first = renderer.render(&lights, &Shot::new([64, 36]));
    renderer.render(&shapes, &Shot::new([33, 70]));
    drop(shapes);
    assert!(renderer.render(&lights, &Shot::new([64, 36])) == first);
}

#[test]
fn degenerate_scenes_and_sizes_are_drawn_or_refused() {
    let mut renderer = TestRenderer::new();
    let surroundings = "environment = 'studio'\nlight = [{ type = 'point', position = [0, 0, 0] }, { type = 'directional', direction = [1, 0, 0] }]";
    for node in [
        "",
        "{ shape = 'box', scale = 0 }",
        "{ shape = 'plane' }",
        "{ mesh = { mode = 'points', positions = [[0, 0, 0]] } }",
    ] {
        let scene = scene(&[surroundings, &format!("node = [{node}]")]);
        for side in [1, 7] {
            let frame = renderer.linear(
                &scene,
                side,
                &["shadows.technique=map", "shadows.resolution=64", "occlusion.technique=ssao", "ground.enabled=true"],
            );
            assert_eq!(frame.size, [side; 2]);
        }
    }
    let mut blind = display_shot([4; 2], &[]);
    blind.camera = Some(Camera::looking([1.0; 3], [1.0; 3]));
    assert!(renderer.refusal(&scene(&[]), &blind).contains("eye is on its target"));
    for size in [[0, 4], [4, 1 << 20]] {
        let error = renderer.inner().render(&scene(&[]), &display_shot(size, &[])).unwrap_err();
        assert!(error.to_string().contains(&format!("{}x{}", size[0], size[1])));
    }
}

#[test]
fn the_report_lists_passes_in_order_with_their_barriers() {
    let mut renderer = TestRenderer::new();
    let scene = scene(&["light = [{ type = 'directional', direction = [0, -1, 0] }]", "node = [{ shape = 'box' }]"]);
    renderer.display(&scene, 16, &["shadows.technique=map"]);
    let passes = &renderer.report().passes;
    assert_eq!(
        passes.iter().map(|pass| &pass.name).collect::<Vec<_>>(),
        ["shadow map", "forward", "tone map", "read-back"]
    );
    let shadow = passes[1].barriers.iter().find(|barrier| barrier.starts_with("shadow maps")).unwrap();
    assert!(shadow.contains("DEPTH_STENCIL_ATTACHMENT_OPTIMAL -> SHADER_READ_ONLY_OPTIMAL"), "{shadow}");
}
