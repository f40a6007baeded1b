//! Transforms, face culling and primitive topologies.

use glam::{Vec3, vec3};

use crate::common::{FROM_ABOVE, FROM_THE_FRONT, TestRenderer, assert_close, scene};

const LIGHT: &str = "light = [{ type = 'directional', direction = [-1, -2, -2], intensity = 3.14159265 }]";
const MATTE: &str = "material.matte = { specular = [0, 0, 0] }";
const TOWARD_LIGHT: Vec3 = vec3(1.0 / 3.0, 2.0 / 3.0, 2.0 / 3.0);

#[test]
fn normals_follow_the_inverse_transpose_through_a_hierarchy_and_a_mirror() {
    let mut renderer = TestRenderer::new();
    for mirror in [1, -1] {
        let inner = "{ shape = 'sphere', material = 'matte', rotation = [20, 30, 40] }";
        let node = format!("node = [{{ scale = [{mirror}, 0.5, 2], children = [{inner}] }}]");
        let frame = renderer.linear(&scene(&[FROM_THE_FRONT, LIGHT, MATTE, &node]), 32, &[]);
        for (x, y, pixel) in frame.ndc_pixels().filter(|(x, y, _)| x.hypot(2.0 * y) < 0.9) {
            let z = 2.0 * (1.0 - x * x - 4.0 * y * y).sqrt();
            let expected = vec3(x, -y * 4.0, z / 4.0).normalize().dot(TOWARD_LIGHT).max(0.0);
            assert!((pixel.x - expected).abs() < 0.01, "{pixel} is not {expected} at {x}, {y}");
        }
    }
}

#[test]
fn a_back_face_is_culled_unless_it_is_two_sided_and_then_is_lit() {
    let mut renderer = TestRenderer::new();
    for (double_sided, expected) in [(false, glam::Vec4::ZERO), (true, Vec3::splat(TOWARD_LIGHT.y).extend(1.0))] {
        let material = format!("{{ specular = [0, 0, 0], double_sided = {double_sided} }}");
        let node = format!("node = [{{ shape = 'plane', rotation = [180, 0, 0], material = {material} }}]");
        let found = renderer.linear(&scene(&[FROM_ABOVE, LIGHT, &node]), 4, &[]).at(1, 1);
        assert!(found.abs_diff_eq(expected, 2e-3), "{found}");
    }
}

#[test]
fn a_mesh_without_normals_is_shaded_flat() {
    let mesh = "{ mode = 'triangle-fan', positions = [[-1, -1, 1], [1, -1, 1], [1, 1, -1], [-1, 1, -1]] }";
    let frame = TestRenderer::new().linear(
        &scene(&[FROM_THE_FRONT, LIGHT, MATTE, &format!("node = [{{ mesh = {mesh}, material = 'matte' }}]")]),
        8,
        &[],
    );
    let expected = Vec3::splat(vec3(0.0, 1.0, 1.0).normalize().dot(TOWARD_LIGHT));
    frame
        .ndc_pixels()
        .for_each(|(x, y, pixel)| assert_close(pixel.truncate(), expected, 0.003, format!("at {x}, {y}")));
}

#[test]
fn lines_and_points_land_on_their_pixels_in_their_own_colour() {
    let line = "{ mesh = { mode = 'lines', positions = [[-1, 0.625, 0], [1, 0.625, 0]] } }";
    let point = "{ mesh = { mode = 'points', positions = [[0.5, -0.5, 0]] } }";
    let nodes = format!("node = [{{ material = {{ color = [0, 1, 0] }}, children = [{line}, {point}] }}]");
    let frame = TestRenderer::new().linear(&scene(&[FROM_THE_FRONT, &nodes]), 8, &["points.size=2"]);
    for (x, y, pixel) in frame.ndc_pixels() {
        let drawn = y == -0.625 || (x - 0.5).abs() < 0.25 && (y - 0.5).abs() < 0.25;
        assert_eq!(pixel.y, f32::from(drawn), "at {x}, {y}");
    }
}

#[test]
fn large_coordinates_give_the_same_picture_as_the_origin() {
    let mut renderer = TestRenderer::new();
    let mut render_at = |x: f64, z: f64| {
        let camera = format!("camera = {{ eye = [{}, 2, {}], target = [{x}, 0, {z}] }}", x + 1.0, z + 3.0);
        let node = format!(
            "node = [{{ translation = [{x}, 0, {z}], children = [{{ shape = 'torus' }}, {{ shape = 'plane' }}] }}]"
        );
        renderer.linear(&scene(&[&camera, LIGHT, &node]), 64, &["shadows.technique=map"])
    };
    assert_eq!(render_at(4_512_345.5, -5_400_000.25).fraction_differing(&render_at(0.0, 0.0), 0.01), 0.0);
}
