//! Lights and their shadows under the ray tracer and under shadow rays.

use std::f32::consts::PI;

use glam::{DVec3, Vec3};

use super::{RAYS, concat, toml_array};
use crate::common::{FROM_ABOVE, TestRenderer, assert_close, scene};

const MATTE: &str = "material.matte = { specular = 'black' }";
const SHADOW_RAYS: [&str; 1] = ["shadows.technique=raytraced"];

/// A ball hangs above a floor, and both are rotated, scaled and translated. The camera stands between the two.
#[test]
fn a_balls_shadow_is_exact_and_nothing_else_is_dark_at_any_scale() {
    let mut renderer = TestRenderer::new();
    let up = glam::DQuat::from_rotation_x(0.5) * DVec3::Y;
    for (scale, centre) in [(1e-4, DVec3::ZERO), (1.0, DVec3::new(5e5, 100.0, 4e6)), (1e6, DVec3::ZERO)] {
        let at = |height: f64| centre + up * height * scale;
        let scene = scene(&[
            &format!("camera = {{ eye = {}, target = {centre}, up = [1, 0, 0], fov = 90 }}", at(1.0)),
            &format!("light = [{{ type = 'directional', direction = {}, intensity = {PI} }}]", -up),
            &format!(
                "node = [{{ shape = 'plane', translation = {centre}, rotation = [{}, 0, 0], scale = {}, material = 'matte' }},
                    {{ shape = 'sphere', translation = {}, scale = {} }}]",
                0.5f64.to_degrees(), 30.0 * scale, at(3.0), 0.6 * scale
            ),
            MATTE,
        ]);
        for changes in [&RAYS[..], &SHADOW_RAYS] {
            for (x, y, pixel) in
                renderer.linear(&scene, 48, changes).ndc_pixels().filter(|(x, y, _)| (x.hypot(*y) - 0.6).abs() > 1e-3)
            {
                let expected = Vec3::splat(f32::from(x.hypot(y) > 0.6));
                assert_close(pixel.truncate(), expected, 0.002, format!("{changes:?} at scale {scale}: {x}, {y}"));
            }
        }
    }
}

#[test]
fn shadow_rays_give_penumbras_holes_and_pale_shadows() {
    let mut renderer = TestRenderer::new();
    // Each caster faces down, which hides it from the camera but not from the light. Its edge is over x = 0.
    let mut shadow = |caster: &str, radius: f32, changes: &[&str]| {
        let lines = format!(
            "light = [{{ type = 'directional', direction = [0, -1, 0], intensity = {PI}, radius = {radius} }}]
            node = [{{ shape = 'plane', material = 'matte' }},
                {{ shape = 'plane', translation = [3, 1, 0], rotation = [180, 0, 0], scale = 3, {caster} }},
                {{ shape = 'plane', translation = [0, -9, 0], material.opacity = 0.5 }},
                {{ shape = 'plane', translation = [0, -8, 0], material.alpha_cutoff = 0.5 }}]"
        );
        renderer.linear(&scene(&[FROM_ABOVE, &lines, MATTE]), 16, changes)
    };
    let rays = concat(&RAYS, &["raytrace.samples=256"]);
    let mask = concat(&SHADOW_RAYS, &["raytrace.shadow_samples=256"]);
    for changes in [rays, mask] {
        for (x, _, pixel) in shadow("name = 'opaque'", 0.5, &changes).ndc_pixels() {
            let chord = (x / 0.5).clamp(-1.0, 1.0);
            let expected = 0.5 - (chord * (1.0 - chord * chord).sqrt() + chord.asin()) / PI;
            assert!((pixel.x - expected).abs() < 0.04, "{changes:?} at {x}: {} for {expected}", pixel.x);
        }
        for (caster, expected) in [
            ("material.opacity = 0.25", 0.75),
            ("material = { opacity = 0.25, alpha_cutoff = 0.5 }", 1.0),
            ("material = { opacity = 0.75, alpha_cutoff = 0.5 }", 0.0),
            ("shadows = false", 1.0),
        ] {
            assert_close(
                shadow(caster, 0.0, &changes).at_ndc(0.5, 0.0).truncate(),
                Vec3::splat(expected),
                0.002,
                caster,
            );
        }
    }
}

#[test]
fn rays_shade_as_rasterisation_does() {
    let light = |index: u32| {
        let around = glam::Vec2::from_angle(index as f32) * 2.0;
        let kind = ["'point'", "'spot', direction = [0, -1, 0], cutoff = 60"];
        let position = format!("position = [{}, 3, {}], radius = 0.1, shadows = false", around.x, around.y);
        format!("{{ type = {}, {position}, color = [1, {}, 0.5] }}", kind[index as usize % 2], index as f32 / 20.0)
    };
    let lines = format!(
        "environment = 'studio'
        ambient = [0.1, 0, 0.2]
        camera = {{ eye = [0, 3, 4], fov = 40 }}
        light = {}
        node = [{{ shape = 'plane', scale = 2, material = {{ color = '#c84', clearcoat = 1, clearcoat_roughness = 0.45 }} }},
            {{ shape = 'torus', translation = [0, 0.5, 0], scale = [-1, 2, 1], material = {{ metallic = 0.7, emissive = [0, 0.1, 0] }} }}]",
        toml_array((0..20).map(light))
    );
    let scene = scene(&[&lines]);
    let mut renderer = TestRenderer::new();
    for model in ["shading.model=pbr", "shading.model=blinn-phong"] {
        let [traced, rasterised] =
            [&RAYS[..], &[]].map(|changes| renderer.linear(&scene, 64, &concat(changes, &[model])));
        assert!(rasterised.mean().x > 0.15);
        let differing = traced.fraction_differing(&rasterised, 0.01);
        assert!(differing < 0.005, "{model}: {differing}");
    }
}

#[test]
fn the_ground_catches_the_fraction_of_the_sky_that_a_ball_hides() {
    let scene = scene(&[
        "ambient = [1, 1, 1]\ncamera = { eye = [0, 5, 0], up = [0, 0, -1], orthographic = 4 }\nnode = [{ shape = 'sphere' }]",
    ]);
    let frame =
        TestRenderer::new().linear(&scene, 16, &concat(&RAYS, &["raytrace.samples=256", "ground.enabled=true"]));
    for (x, y, pixel) in frame.ndc_pixels().filter(|(x, y, _)| (0.6..0.85).contains(&x.hypot(*y))) {
        // The form factor of a sphere is its squared radius over its squared distance, times the cosine.
        let expected = (1.0 + 4.0 * (x * x + y * y)).powf(-1.5);
        assert!(pixel.x == 0.0 && (pixel.w - expected).abs() < 0.03, "at {x}, {y}: {pixel} for {expected}");
    }
}
