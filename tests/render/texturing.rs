//! Wrap modes, generated coordinates, light cookies, relief and cube maps.

use std::f32::consts::PI;

use glam::{Vec3, vec3};
use tempfile::TempDir;

use crate::common::{FROM_ABOVE, FROM_THE_FRONT, PIPELINES, TestRenderer, assert_close, quoted, scene};

/// Writes an image whose bytes rise with u, and returns its quoted path.
fn ramp(folder: &TempDir) -> String {
    let file = folder.path().join("ramp.png");
    image::GrayImage::from_fn(256, 256, |x, _| [x as u8].into()).save(&file).unwrap();
    quoted(&file)
}

fn plane(material: &str) -> String {
    format!("node = [{{ shape = 'plane', material = {{ {material} }} }}]")
}

#[test]
fn each_axis_wraps_in_its_own_way() {
    let mut renderer = TestRenderer::new();
    // The pixels sample u or v = 0.25, 0.75, 1.25 and 1.75 of a checker whose first square is black.
    let cases = [("repeat", [0, 1, 0, 1]), ("mirror", [0, 1, 1, 0]), ("clamp", [0, 1, 1, 1]), ("border", [0, 1, 0, 0])];
    for ((across, expected_across), (down, expected_down)) in cases.into_iter().zip(cases.into_iter().cycle().skip(1)) {
        let texture = format!("{{ checker = ['black', 'white'], scale = 2, wrap = ['{across}', '{down}'] }}");
        let frame = renderer.linear(
            &scene(&[FROM_ABOVE, &plane(&format!("unlit = true, textures.color = {texture}"))]),
            4,
            &["textures.filter=nearest"],
        );
        assert_eq!([0, 1, 2, 3].map(|x| frame.at(x, 0).x as u8), expected_across, "{across}");
        assert_eq!([0, 1, 2, 3].map(|y| frame.at(0, y).x as u8), expected_down, "{down}");
    }
}

#[test]
fn planes_and_a_matrix_give_coordinates_and_replace_ignores_light() {
    let folder = tempfile::tempdir().unwrap();
    let texture = format!("{{ file = {}, matrix = [[0.5, 1, 0.1], [0, 1, 0]] }}", ramp(&folder));
    let material = format!(
        "color = [0.1, 0, 0], texture_mode = 'replace', uv_planes = [[0.2, 0, 0, 0.3], [0, 0, 0.1, 0.2]], textures.color = {texture}"
    );
    for (x, z, pixel) in TestRenderer::new()
        .display(&scene(&[FROM_ABOVE, &plane(&material)]), 8, &["textures.filter=bilinear"])
        .ndc_pixels()
    {
        let u = 0.5 * (0.2 * x + 0.3) + (0.1 * z + 0.2) + 0.1;
        assert!((pixel.y - (256.0 * u - 0.5)).abs() < 1.0, "{pixel} at {x}, {z}");
    }
}

#[test]
fn mipmapped_filtering_takes_the_nearest_level_where_trilinear_blends() {
    // The checker is two texels wide, and the pixel's footprint lies between mips 0 and 1.
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("checks.png");
    image::GrayImage::from_fn(2, 2, |x, y| [255 * ((x + y) % 2) as u8].into()).save(&file).unwrap();
    let texture = format!("{{ file = {}, scale = 0.6, offset = [-0.05, -0.05] }}", quoted(&file));
    let mut renderer = TestRenderer::new();
    let scene = scene(&[FROM_ABOVE, &plane(&format!("unlit = true, textures.color = {texture}"))]);
    let [mipmapped, trilinear] = ["mipmapped", "trilinear"]
        .map(|filter| renderer.linear(&scene, 1, &[&format!("textures.filter={filter}")]).centre().x);
    assert!(mipmapped < 0.01 && (trilinear - 0.5 * 1.2f32.log2()).abs() < 0.04, "{mipmapped} {trilinear}");
}

#[test]
fn a_spot_projects_its_cookie_upright() {
    let light = "light = [{ type = 'spot', position = [0, 0, 2], direction = [0, 0, -1], cutoff = 45, intensity = 3.14159265, \
                 attenuation = [1, 0, 0], texture = { checker = [[1, 0, 0], [0, 0, 1]] } }]";
    let wall = "node = [{ shape = 'plane', rotation = [90, 0, 0], material = { specular = [0, 0, 0] } }]";
    let mut renderer = TestRenderer::new();
    for pipeline in PIPELINES {
        for (x, y, pixel) in renderer.linear(&scene(&[FROM_THE_FRONT, light, wall]), 4, &[pipeline]).ndc_pixels() {
            let color = if x * y > 0.0 { Vec3::X } else { Vec3::Z };
            assert_close(pixel.truncate(), color * 2.0 / vec3(x, y, 2.0).length(), 0.005, format!("at {x}, {y}"));
        }
    }
}

#[test]
fn a_bump_map_tilts_the_normal_by_its_slope() {
    let folder = tempfile::tempdir().unwrap();
    let material = plane(&format!("specular = [0, 0, 0], height_scale = 0.5, textures.height = {}", ramp(&folder)));
    let scene = scene(&[
        FROM_ABOVE,
        &format!("light = [{{ type = 'directional', direction = [1, -1, 0], intensity = {PI} }}]"),
        &material,
    ]);
    let mut renderer = TestRenderer::new();
    for (relief, normal) in [("bump", vec3(-0.5, 1.0, 0.0)), ("none", Vec3::Y)] {
        let found =
            renderer.linear(&scene, 8, &[&format!("textures.relief={relief}"), "textures.filter=bilinear"]).centre();
        assert_close(found, Vec3::splat(normal.normalize().dot(vec3(-1.0, 1.0, 0.0).normalize())), 0.01, relief);
    }
}

#[test]
fn parallax_finds_where_the_ray_meets_a_slope() {
    let folder = tempfile::tempdir().unwrap();
    let file = ramp(&folder);
    let material =
        plane(&format!("color = [0, 0, 0], height_scale = 0.3, textures = {{ height = {file}, emissive = {file} }}"));
    // At 45° from the left, a ray moves 0.3 in u on its way to the full depth, and the depth at u is 1 − u.
    let scene = scene(&["camera = { eye = [-3, 3, 0], orthographic = 0.1 }", &material]);
    let mut renderer = TestRenderer::new();
    for (relief, u) in [("bump", 0.5), ("parallax", 0.5 + 0.3 * 0.5), ("parallax-occlusion", 0.8 / 1.3)] {
        let found =
            renderer.display(&scene, 1, &[&format!("textures.relief={relief}"), "textures.filter=bilinear"]).centre().x;
        assert!((found - (256.0 * u - 0.5)).abs() < 1.5, "{relief}: {found}");
    }
}

/// Builds a ball with a live cube map, in a room whose walls are coloured by their direction.
fn in_a_room(cube_map: &str) -> glanz::Scene {
    let wall = |axis: usize, side: f32| {
        let toward = Vec3::AXES[axis] * side;
        let mut size = Vec3::splat(50.0);
        size[axis] = 0.01;
        format!(
            "{{ shape = 'box', translation = {}, scale = {size}, material = {{ unlit = true, color = {} }} }}",
            toward * 50.0,
            0.5 + 0.5 * toward
        )
    };
    let walls: Vec<_> = (0..6).map(|index| wall(index / 2, [1.0, -1.0][index % 2])).collect();
    // The mark is off the centre of a wall, to tell the wall's left from its right.
    let mark = "{ shape = 'box', translation = [45, 20, 25], scale = 4, material = { unlit = true } }";
    let ball = format!("{{ shape = 'sphere', material = {{ cube_map = {{ source = 'live', {cube_map} }} }} }}");
    scene(&[FROM_THE_FRONT, &format!("node = [{}, {mark}, {ball}]", walls.join(", "))])
}

#[test]
fn a_live_cube_map_reflects_and_refracts_the_scene() {
    let mut renderer = TestRenderer::new();
    for mode in ["reflect", "refract"] {
        let mut marked = 0;
        for (x, y, pixel) in renderer
            .linear(&in_a_room(&format!("mode = '{mode}'")), 96, &[])
            .ndc_pixels()
            .filter(|(x, y, _)| x.hypot(*y) < 0.97)
        {
            let normal = vec3(x, -y, (1.0 - x * x - y * y).sqrt());
            let ray =
                if mode == "reflect" { Vec3::NEG_Z.reflect(normal) } else { Vec3::NEG_Z.refract(normal, 1.0 / 1.5) };
            let axis = ray.abs().max_position();
            let from_mark = ray.angle_between(vec3(45.0, 20.0, 25.0));
            let near_an_edge = (ray.abs() * (1.0 - Vec3::AXES[axis])).max_element() > 0.95 * ray[axis].abs();
            if from_mark < 0.06 {
                assert_close(pixel.truncate(), Vec3::ONE, 0.01, "the mark");
                marked += 1;
            } else if from_mark > 0.15 && !near_an_edge {
                assert_close(
                    pixel.truncate(),
                    0.5 + 0.5 * Vec3::AXES[axis] * ray[axis].signum(),
                    0.01,
                    format!("{mode} at {x}, {y}"),
                );
            }
        }
        assert!(marked > 0 || mode == "refract");
    }
}

#[test]
fn a_cube_map_of_the_environment_equals_a_mirror() {
    let mut renderer = TestRenderer::new();
    let [mapped, mirror] = ["cube_map = {}", "metallic = 1, roughness = 0"].map(|material| {
        renderer.linear(
            &scene(&[
                "environment = 'studio'",
                FROM_THE_FRONT,
                &format!("node = [{{ shape = 'sphere', material = {{ {material} }} }}]"),
            ]),
            32,
            &[],
        )
    });
    assert!(mirror.pixels.iter().any(|pixel| pixel.x > 2.0) && mapped.mean_difference(&mirror) < 0.005);
}

#[test]
fn a_screen_shows_what_its_camera_sees() {
    let far_camera = "{ eye = [102, 1, 4], target = [100, 0, 0] }";
    let torus = "{ shape = 'torus', translation = [100, 0, 0], rotation = [40, 0, 20] }";
    let light =
        "background = [0.1, 0.2, 0.3]\nlight = [{ type = 'directional', direction = [-1, -2, -1], intensity = 2 }]";
    let screen = format!(
        "{{ shape = 'plane', material = {{ texture_mode = 'replace', textures.color = {{ camera = {far_camera}, size = [32, 32] }} }} }}"
    );
    let mut renderer = TestRenderer::new();
    let direct =
        renderer.linear(&scene(&[&format!("camera = {far_camera}"), light, &format!("node = [{torus}]")]), 32, &[]);
    let shown = renderer.linear(
        &scene(&[FROM_ABOVE, light, &format!("node = [{torus}, {screen}]")]),
        32,
        &["textures.filter=nearest"],
    );
    assert_eq!(shown.fraction_differing(&direct, 0.005), 0.0);
}
