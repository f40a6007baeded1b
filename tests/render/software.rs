//! Compares the software pipeline with answers worked out on paper, and with Vulkan.

use glam::{DVec2, Vec3, Vec4};
use glanz::{Aov, Camera, Error, Renderer, Scene, Shot};

use crate::common::{FROM_THE_FRONT, Frame, TestRenderer, assert_close, display_shot, linear_shot, quoted, scene};

const SIZE: [u32; 2] = [96, 54];
const BLINN_PHONG: &str = "shading.model=blinn-phong";

fn on_the_cpu(mut shot: Shot) -> Shot {
    shot.settings.as_mut().unwrap().set("pipeline", "software").unwrap();
    shot
}

fn linear(scene: &Scene, side: u32, changes: &[&str]) -> Frame {
    let picture = Renderer::software().render(scene, &on_the_cpu(linear_shot([side; 2], changes))).unwrap();
    Frame { size: picture.size(), pixels: picture.linear().unwrap().chunks(4).map(Vec4::from_slice).collect() }
}

/// Asserts that 99.5% of the pixels have the same id, and every other AOV within a tolerance.
#[track_caller]
fn assert_aovs_agree(renderer: &mut TestRenderer, scene: &Scene, camera: Camera, what: &str) {
    let tolerances = [(Aov::Id, 0.0), (Aov::Depth, 1e-3), (Aov::Position, 2e-3), (Aov::Normal, 0.03), (Aov::Uv, 2e-3)];
    let mut shot = linear_shot(SIZE, &[BLINN_PHONG]);
    shot.camera = Some(camera);
    shot.aovs = tolerances.map(|(kind, _)| kind).into();
    let [vulkan, software] =
        [shot.clone(), on_the_cpu(shot)].map(|shot| renderer.inner().render(scene, &shot).unwrap());
    assert!(vulkan.aov(Aov::Id).unwrap().iter().filter(|&&id| id > 0.0).count() > 200, "{what} shows too little");
    for (kind, tolerance) in tolerances {
        let [expected, found] = [&vulkan, &software].map(|picture| picture.aov(kind).unwrap().chunks(kind.channels()));
        let differs =
            |(a, b): &(&[f32], &[f32])| a.iter().zip(*b).any(|(a, b)| (a - b).abs() > tolerance * a.abs().max(1.0));
        let differing = expected.zip(found).filter(differs).count() as f32 / (SIZE[0] * SIZE[1]) as f32;
        assert!(differing <= 0.005, "{what}: {kind} differs on {differing} of the pixels");
    }
}

/// Asserts that the colours are within three 8-bit steps on 99% of the pixels, and within half a step in the mean.
#[track_caller]
fn assert_colors_agree(renderer: &mut TestRenderer, scene: &Scene, changes: &[&str], what: &str) {
    let shot = display_shot(SIZE, &[&[BLINN_PHONG], changes].concat());
    let vulkan = renderer.render(scene, &shot);
    let software = renderer.render(scene, &on_the_cpu(shot));
    let differing = vulkan.fraction_differing(&software, 3.0);
    let mean = vulkan.mean_difference(&software);
    assert!(
        differing <= 0.01 && mean <= 0.5,
        "{what} {changes:?}: {differing} of the pixels differ, by {mean} in the mean"
    );
}

#[test]
fn ids_depth_and_the_other_aovs_agree_with_vulkan() {
    let mut renderer = TestRenderer::new();
    let cornell = Scene::open("cornell").unwrap();
    let from_inside = Camera::looking([0.7, 0.9, 0.8], [-1.0, 0.8, -0.2]).with_fov(100.0);
    assert_aovs_agree(&mut renderer, &cornell, cornell.camera(SIZE), "cornell");
    assert_aovs_agree(&mut renderer, &cornell, from_inside, "cornell, cut by the near plane");
    assert_aovs_agree(&mut renderer, &cornell, cornell.camera(SIZE).with_oblique(3.1, 35.0, 0.5), "cornell, oblique");
    let classic = Scene::open("classic").unwrap();
    assert_aovs_agree(&mut renderer, &classic, classic.camera(SIZE), "classic");
}

#[test]
fn every_classic_model_rate_and_tone_curve_agrees_with_vulkan() {
    let mut renderer = TestRenderer::new();
    let classic = Scene::open("classic").unwrap();
    assert_colors_agree(&mut renderer, &Scene::open("cornell").unwrap(), &[], "cornell");
    for changes in [
        &["tonemap.operator=neutral", "tonemap.exposure=1"][..],
        &["shading.model=phong", "tonemap.operator=aces"],
        &["shading.rate=vertex", "tonemap.operator=agx"],
        &["shading.rate=flat"],
        // This compares only coverage, since Vulkan alone extrapolates where a pixel's centre is outside a triangle.
        &["antialiasing.technique=msaa", "shading.model=unlit"],
    ] {
        assert_colors_agree(&mut renderer, &classic, changes, "classic");
    }
}

#[test]
fn converted_materials_relief_and_the_environment_agree_with_vulkan() {
    let lit = scene(&[
        "environment = 'sky'\nbackground = 'environment'",
        "camera = { eye = [0, 1, 6] }",
        "node = [
          { shape = 'sphere', segments = 24, translation = [-2.2, 0, 0], material = { color = [0.9, 0.6, 0.2], metallic = 1 } },
          { shape = 'box', scale = [-0.9, 0.9, 0.9], material.textures.normal = { pattern = 'noise', scale = 0.04 } },
          { shape = 'box', scale = 0.8, translation = [2.4, 0, 0], material = { color = [0.2, 0.4, 0.9], opacity = 0.6, double_sided = true } },
        ]",
    ]);
    assert_colors_agree(&mut TestRenderer::new(), &lit, &["environment.rotation=40"], "under the sky");
}

#[test]
fn every_filter_agrees_with_vulkan_on_a_receding_floor() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("waves.png");
    let wave = |texels: u32| (127.0 + 120.0 * (texels as f32 * std::f32::consts::TAU / 16.0).sin()) as u8;
    image::RgbImage::from_fn(16, 16, |x, y| [wave(x), wave(y), wave(x + 2 * y)].into()).save(&path).unwrap();
    let floor = scene(&[
        "camera = { eye = [0.1, 3, 3] }",
        &format!(
            "node = [{{ shape = 'plane', scale = 5, material = {{ unlit = true, textures.color = {{ file = {}, scale = 5 }} }} }}]",
            quoted(&path)
        ),
    ]);
    let mut renderer = TestRenderer::new();
    for filter in ["nearest", "bilinear", "trilinear"] {
        let shot = linear_shot(SIZE, &[&format!("textures.filter={filter}")]);
        let difference = renderer.render(&floor, &shot).mean_difference(&renderer.render(&floor, &on_the_cpu(shot)));
        assert!(difference < 0.01, "{filter}: {difference}");
    }
}

#[test]
fn a_posed_mesh_is_drawn_and_picked_where_vulkan_draws_it() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("flag.gltf"), crate::deformation::skinned_square()).unwrap();
    let mut flag = Scene::open(folder.path().join("flag.gltf")).unwrap();
    flag.set_time(Some(0.7));
    let mut renderer = TestRenderer::new();
    let camera = flag.camera(SIZE);
    assert_aovs_agree(&mut renderer, &flag, camera, "a posed mesh");

    let mut shot = linear_shot(SIZE, &[BLINN_PHONG]);
    shot.aovs.push(Aov::Depth);
    let picture = renderer.inner().render(&flag, &shot).unwrap();
    for (index, &depth) in (0..).zip(picture.aov(Aov::Depth).unwrap()).step_by(37) {
        let pick = flag.pick(&camera, SIZE, [index % SIZE[0], index / SIZE[0]]);
        assert!((pick.map_or(0.0, |pick| pick.distance as f32) - depth).abs() < 1e-3, "pixel {index}");
    }
}

#[test]
fn a_lit_pixel_has_the_value_on_paper() {
    let wall = scene(&[
        FROM_THE_FRONT,
        "ambient = [0.1, 0.1, 0.1]\nlight = [{ type = 'directional', direction = [-1, 0, -1], intensity = 3.14159265 }]",
        "node = [{ shape = 'box', material = { color = [0.5, 0, 0], ambient = [0, 0, 1], specular = [0, 1, 0], shininess = 4 } }]",
    ]);
    // The light is 45° off the normal, and so the half vector 22.5°.
    for (model, highlight) in [("phong", 45f32), ("blinn-phong", 22.5), ("pbr", 22.5)] {
        let expected = Vec3::new(0.5 * 0.5f32.sqrt(), highlight.to_radians().cos().powi(4), 0.1);
        assert_close(linear(&wall, 3, &[&format!("shading.model={model}")]).centre(), expected, 1e-4, model);
    }
}

#[test]
fn without_perspective_correction_the_middle_of_the_screen_gets_the_middle_value() {
    // The wall's ends are 1 and 3 away, at the picture's two sides. The view axis meets it a quarter of the way along.
    let wall = scene(&[
        "camera = { eye = [0, 0, 0], target = [0, 0, -1], fov = 90 }",
        "[[node]]\nmaterial.unlit = true\nmesh.mode = 'triangle-strip'",
        "mesh.positions = [[-1, 1, -1], [-1, -1, -1], [3, 3, -3], [3, -3, -3]]",
        "mesh.colors = [[0, 0, 0], [0, 0, 0], [1, 1, 1], [1, 1, 1]]",
    ]);
    assert_close(linear(&wall, 9, &[]).centre(), Vec3::splat(0.25), 1e-4, "correct");
    assert_close(linear(&wall, 9, &["software.perspective_correct=false"]).centre(), Vec3::splat(0.5), 1e-4, "affine");
}

#[test]
fn a_clipped_mesh_covers_every_pixel_exactly_once() {
    let translucent_box = scene(&[
        "camera = { eye = [0.3, 0.2, 0.5], target = [-1, 0.4, 0.1], fov = 140 }",
        "node = [{ shape = 'box', segments = 5, material = { unlit = true, opacity = 0.5, double_sided = true } }]",
    ]);
    for antialiasing in ["antialiasing.technique=none", "antialiasing.technique=msaa"] {
        assert!(
            linear(&translucent_box, 50, &[antialiasing]).pixels.iter().all(|pixel| pixel.w == 0.5),
            "{antialiasing}"
        );
    }
}

#[test]
fn lines_and_points_cover_the_pixels_on_paper() {
    let marks = scene(&[
        FROM_THE_FRONT,
        "node = [{ mesh = { mode = 'lines', positions = [[-9, 3.01, 0], [9, -2.99, 0]] } }, { mesh = { mode = 'points', positions = [[0.5, 0.2, 0]] } }]",
    ]);
    for algorithm in ["software.lines=dda", "software.lines=bresenham"] {
        let frame = linear(&marks, 40, &[algorithm, "points.size=4"]);
        let (point, line): (Vec<_>, Vec<_>) = frame
            .ndc_pixels()
            .filter(|(.., pixel)| pixel.w > 0.0)
            .partition(|&(x, y, _)| (x - 0.5).abs().max((y + 0.2).abs()) < 0.1);
        assert_eq!((point.len(), line.len()), (16, 40), "{algorithm}");
        assert!(line.iter().all(|&(x, y, _)| (y - (x / 3.0 - 0.01)).abs() < 0.05), "{algorithm}");
    }
}

#[test]
fn defaults_are_drawn_and_what_was_asked_for_is_refused_by_name() {
    let mut renderer = Renderer::software();
    let cornell = Scene::open("cornell").unwrap();
    let mut by_default = Shot::new([16, 16]);
    assert!(
        matches!(renderer.render(&cornell, &by_default), Err(Error::Argument(cause)) if cause.contains("\"forward\""))
    );
    by_default.settings = Some(glanz::Settings::default());
    renderer.render(&cornell, &on_the_cpu(by_default)).unwrap();

    let mut refusal = |scene: &Scene, shot| renderer.render(scene, &on_the_cpu(shot)).unwrap_err().to_string();
    for (key, value) in
        [("shadows.technique", "volume"), ("textures.filter", "anisotropic"), ("stereo.mode", "anaglyph")]
    {
        let message = refusal(&cornell, display_shot([4, 4], &[&format!("{key}={value}")]));
        assert!(message.starts_with(&format!("{key} = \"{value}\" cannot be used with pipeline")), "{message}");
    }
    for (key, value) in
        [("cube_map", "{}"), ("mirror", "0.5"), ("water", "{}"), ("blend", "'additive'"), ("depth_test", "'always'")]
    {
        let pool = scene(&[&format!("node = [{{ name = 'pool', shape = 'plane', material.{key} = {value} }}]")]);
        let message = refusal(&pool, display_shot([4, 4], &[]));
        assert!(message.starts_with(&format!("`{key}` in the material of node \"pool\"")), "{message}");
    }
    assert!(refusal(&Scene::open("campfire").unwrap(), display_shot([4, 4], &[])).contains("`particles`"));
    assert!(refusal(&cornell, display_shot([0, 4], &[])).contains("0x4"));
}

/// Returns the segments of an SVG drawing that is 4 units across, in scene units from its centre.
fn svg_segments(nodes: &str, eye: [f64; 3]) -> Vec<[DVec2; 2]> {
    let mut shot = Shot::new([200, 200]);
    shot.camera = Some(Camera::looking(eye, [0.0; 3]).with_orthographic(4.0));
    let svg = scene(&[&format!("node = [{nodes}]")]).to_svg(&shot).unwrap();
    let point = |text: &str| {
        let (x, y) = text.split_once(',').unwrap();
        (DVec2::new(x.parse().unwrap(), y.parse().unwrap()) - 100.0) / 50.0
    };
    let strokes = svg.split(" d=\"").skip(1).flat_map(|path| path.split('"').next().unwrap().split('M'));
    let strokes: Vec<Vec<_>> = strokes.map(|stroke| stroke.split_whitespace().map(point).collect()).collect();
    strokes.iter().flat_map(|stroke| stroke.windows(2).map(|ends| [ends[0], ends[1]])).collect()
}

#[test]
fn line_drawings_have_the_lengths_on_paper() {
    let front = [0.0, 0.0, 9.0];
    for (nodes, eye, expected) in [
        // Nine of the twelve edges show, each foreshortened by √(2/3), however the faces are subdivided.
        ("{ shape = 'box', segments = 3 }", [5.0; 3], 18.0 * (2f64 / 3.0).sqrt()),
        ("{ shape = 'box', material.double_sided = true, scale = [-1, 1, 1] }", [5.0; 3], 18.0 * (2f64 / 3.0).sqrt()),
        // Only the silhouette shows, without the seam.
        ("{ shape = 'sphere', segments = 48 }", [1.0, 2.0, -9.0], std::f64::consts::TAU),
        // One square hides a corner of another.
        ("{ shape = 'box' }, { shape = 'box', translation = [0.5, 0.5, -3] }", front, 8.0 + 5.0),
        // The side of the picture cuts the square.
        ("{ shape = 'box', translation = [2.5, 0, 0] }", front, 3.0),
        ("{ shape = 'box' }, { mesh = { mode = 'lines', positions = [[-9, 0, 0], [9, 0, 0]] } }", front, 8.0 + 2.0),
    ] {
        let length: f64 = svg_segments(nodes, eye).iter().map(|[start, end]| start.distance(*end)).sum();
        assert!((length / expected - 1.0).abs() < 0.01, "{nodes}: {length}, not {expected}");
    }
}
