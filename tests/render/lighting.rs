//! Punctual lights on PBR surfaces.

use std::f32::consts::PI;

use glam::{Vec3, vec3};

use crate::common::{FROM_ABOVE, TestRenderer, assert_close, scene};

const LAMBERT: &str = "node = [{ shape = 'plane', material = { color = [0.8, 0.5, 0.2], specular = [0, 0, 0] } }]";
const ALBEDO: Vec3 = vec3(0.8, 0.5, 0.2);

/// Checks a Lambertian plane under `lights`. `irradiance` takes a point on the plane, and returns `None` to skip it.
fn assert_lit(lights: &str, irradiance: impl Fn(Vec3) -> Option<f32>) {
    let frame = TestRenderer::new().linear(&scene(&[FROM_ABOVE, LAMBERT, &format!("light = [{lights}]")]), 16, &[]);
    for (x, z, pixel) in frame.ndc_pixels() {
        if let Some(irradiance) = irradiance(vec3(x, 0.0, z)) {
            assert_close(pixel.truncate(), ALBEDO * irradiance / PI, 0.005, format!("at {x}, {z}"));
        }
    }
}

#[test]
fn a_directional_light_follows_lamberts_law() {
    assert_lit("{ type = 'directional', direction = [3, -4, 0], intensity = 2 }", |_| Some(2.0 * 0.8));
}

#[test]
fn a_point_light_falls_with_the_inverse_square() {
    assert_lit("{ type = 'point', position = [0.3, 0.5, 0], intensity = 2 }", |point| {
        Some(2.0 * 0.5 / point.distance(vec3(0.3, 0.5, 0.0)).powi(3))
    });
}

#[test]
fn a_spot_light_has_its_cone_its_exponent_and_its_attenuation() {
    let light = "{ type = 'spot', position = [0, 1, 0], direction = [0, -1, 0], cutoff = 40, exponent = 3, \
                 attenuation = [0.2, 0.3, 0.4], intensity = 5 }";
    assert_lit(light, |point| {
        let distance = point.distance(Vec3::Y);
        let cosine = 1.0 / distance;
        let attenuation = (1.0 / (0.2 + 0.3 * distance + 0.4 * distance * distance)).min(1.0);
        let inside = cosine - 40f32.to_radians().cos();
        (inside.abs() > 1e-3).then_some(if inside > 0.0 { 5.0 * attenuation * cosine.powi(4) } else { 0.0 })
    });
}

#[test]
fn many_lights_add_up_and_end_at_their_range() {
    let position = |index: usize| vec3(index as f32 / 10.0 - 1.0, 0.4, (index % 3) as f32 / 2.0 - 0.5);
    let lights: Vec<_> =
        (0..20).map(|i| format!("{{ type = 'point', position = {}, range = 0.9 }}", position(i))).collect();
    assert_lit(&lights.join(", "), |point| {
        let distances = (0..20).map(|index| point.distance(position(index)));
        Some(distances.map(|distance| 0.4 / distance.powi(3) * (1.0 - (distance / 0.9).powi(4)).max(0.0)).sum())
    });
}

#[test]
fn a_metal_highlight_matches_ggx() {
    // The metal is so smooth that multiple scattering between microfacets is under 1%.
    let metal = "node = [{ shape = 'plane', material = { color = [0.9, 0.6, 0.3], metallic = 1, roughness = 0.25 } }]";
    let frame = TestRenderer::new().linear(
        &scene(&[FROM_ABOVE, metal, "light = [{ type = 'point', position = [0, 3, 0] }]"]),
        16,
        &[],
    );
    for (x, z, pixel) in frame.ndc_pixels() {
        let to_light = vec3(-x, 3.0, -z);
        let l = to_light.normalize();
        let a2 = 0.25f32.powi(4);
        let h = (l + Vec3::Y).normalize();
        let distribution = a2 / (PI * (h.y * h.y * (a2 - 1.0) + 1.0).powi(2));
        let masking = 2.0 * l.y / (l.y + (a2 + (1.0 - a2) * l.y * l.y).sqrt());
        let expected = vec3(0.9, 0.6, 0.3) * distribution * masking / 4.0 / to_light.length_squared();
        assert_close(pixel.truncate(), expected, 0.015, format!("at {x}, {z}"));
    }
}

#[test]
fn anisotropy_stretches_the_highlight_along_its_direction() {
    let mut renderer = TestRenderer::new();
    let mut lit = |degrees: u32| {
        let material =
            format!("{{ metallic = 1, roughness = 0.2, anisotropy = 0.7, anisotropy_rotation = {degrees} }}");
        let plane = format!("node = [{{ shape = 'plane', material = {material} }}]");
        let frame = renderer.linear(
            &scene(&[FROM_ABOVE, &plane, "light = [{ type = 'point', position = [0, 2, 0] }]"]),
            33,
            &[],
        );
        frame.at_ndc(0.6, 0.0).x / frame.at_ndc(0.0, 0.6).x
    };
    let (along_u, along_v) = (lit(0), lit(90));
    assert!(along_u > 50.0 && (along_u * along_v - 1.0).abs() < 0.05, "{along_u} {along_v}");
}

#[test]
fn a_quarter_wave_film_cancels_green_reflection() {
    let mut renderer = TestRenderer::new();
    let mut reflectance = |nanometres: f32| {
        let film = format!("iridescence = 1, iridescence_ior = 1.2247, iridescence_thickness = {nanometres}");
        let plane =
            format!("node = [{{ shape = 'plane', material = {{ color = [0, 0, 0], roughness = 0, {film} }} }}]");
        renderer.linear(&scene(&[FROM_ABOVE, "ambient = [1, 1, 1]", &plane]), 4, &[]).centre()
    };
    assert_close(reflectance(0.0), Vec3::splat(0.04), 0.02, "no film");
    let coated = reflectance(540.0 / 4.0 / 1.2247);
    assert!(coated.y < 0.001 && coated.z > 0.002, "{coated}");
}

#[test]
fn emission_and_unlit_colour_need_no_light() {
    let mut renderer = TestRenderer::new();
    for (material, changes) in [
        ("emissive = [2, 1, 0.5]", &[][..]),
        ("color = [2, 1, 0.5], unlit = true", &[]),
        ("color = [2, 1, 0.5]", &["shading.model=unlit"]),
    ] {
        let plane = format!("node = [{{ shape = 'plane', material = {{ {material} }} }}]");
        assert_close(
            renderer.linear(&scene(&[FROM_ABOVE, &plane]), 4, changes).centre(),
            vec3(2.0, 1.0, 0.5),
            0.0,
            material,
        );
    }
}
