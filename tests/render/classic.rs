//! The Phong models against their formulas, for every light type, rate and pipeline.

use std::f32::consts::PI;

use glam::{Vec3, vec3};

use crate::rig::{Rig, assert_close, quoted, scene};

const EYE: Vec3 = vec3(0.0, 2.0, 0.0);
/// Sees the square from −1 to 1, as `FROM_ABOVE` does, but in perspective.
const VIEW: &str = "camera = { eye = [0, 2, 0], up = [0, 0, -1], fov = 53.130102 }\nambient = [0.3, 0.2, 0.1]";
const MATERIAL: &str = "material.paint = { color = [0.8, 0.4, 0.2], ambient = [0.4, 0.2, 0.1], specular = [0.5, 0.6, 0.7], \
                        shininess = 9, emissive = [0, 0.05, 0], double_sided = true }";
const LAMP: Vec3 = vec3(0.4, 1.5, -0.3);
/// One triangle that covers the view.
const CORNERS: [Vec3; 3] = [vec3(-1.2, 0.0, -1.2), vec3(-1.2, 0.0, 3.6), vec3(3.6, 0.0, -1.2)];

fn light(kind: &str) -> String {
    let own = match kind {
        "directional" => "direction = [-1, -3, 0.5]".into(),
        "point" => format!("position = {LAMP}, attenuation = [0.5, 0.2, 0.1]"),
        _ => format!(
            "position = {LAMP}, attenuation = [0.5, 0.2, 0.1], direction = [0, -1, 0], cutoff = 60, exponent = 2"
        ),
    };
    format!("light = [{{ type = '{kind}', color = [1, 0.9, 0.8], intensity = 3, ambient = [0.1, 0.1, 0.2], {own} }}]")
}

fn formula(model: &str, kind: &str, point: Vec3) -> Vec3 {
    let (distance, v) = (point.distance(LAMP), (EYE - point).normalize());
    let l = if kind == "directional" { vec3(1.0, 3.0, -0.5) } else { LAMP - point }.normalize();
    let attenuation =
        if kind == "directional" { 1.0 } else { (0.5 + 0.2 * distance + 0.1 * distance * distance).recip().min(1.0) };
    let spot = if kind != "spot" { 1.0 } else { f32::from(l.y > 0.5) * l.y * l.y };
    let cosine = if model == "phong" { (-l).reflect(Vec3::Y).dot(v) } else { (l + v).normalize().y };
    let (k_a, light) = (vec3(0.4, 0.2, 0.1), vec3(1.0, 0.9, 0.8) * 3.0 / PI);
    let lit =
        vec3(0.1, 0.1, 0.2) * k_a + light * (vec3(0.8, 0.4, 0.2) * l.y + vec3(0.5, 0.6, 0.7) * cosine.max(0.0).powi(9));
    vec3(0.0, 0.05, 0.0) + vec3(0.3, 0.2, 0.1) * k_a + attenuation * spot * lit
}

fn expected(model: &str, kind: &str, rate: &str, point: Vec3) -> Vec3 {
    let [first, second, third] = CORNERS.map(|corner| formula(model, kind, corner));
    match rate {
        "pixel" => formula(model, kind, point),
        "flat" => first,
        _ => first + (second - first) * (point.z + 1.2) / 4.8 + (third - first) * (point.x + 1.2) / 4.8,
    }
}

/// `from_behind` winds the triangle and points its normals the other way, for two-sided lighting.
fn triangle(from_behind: bool) -> String {
    let (indices, normal) = if from_behind { ("[0, 2, 1]", Vec3::NEG_Y) } else { ("[0, 1, 2]", Vec3::Y) };
    let [a, b, c] = CORNERS;
    format!(
        "node = [{{ material = 'paint', mesh = {{ positions = [{a}, {b}, {c}], normals = [{normal}, {normal}, {normal}], indices = {indices} }} }}]"
    )
}

#[test]
fn lit_pixels_match_the_formulas() {
    let mut rig = Rig::new();
    for (kind, model) in
        ["directional", "point", "spot"].into_iter().flat_map(|kind| [(kind, "phong"), (kind, "blinn-phong")])
    {
        for (rate, pipeline) in
            [("pixel", "forward"), ("pixel", "deferred"), ("vertex", "forward"), ("flat", "forward")]
        {
            for from_behind in [false, true] {
                let changes =
                    [format!("shading.model={model}"), format!("shading.rate={rate}"), format!("pipeline={pipeline}")];
                let frame = rig.linear(
                    &scene(&[VIEW, MATERIAL, &light(kind), &triangle(from_behind)]),
                    8,
                    &changes.each_ref().map(String::as_str),
                );
                for (x, z, pixel) in frame.placed() {
                    assert_close(
                        pixel.truncate(),
                        expected(model, kind, rate, vec3(x, 0.0, z)),
                        0.01,
                        format!("{kind} {changes:?} at {x}, {z}"),
                    );
                }
            }
        }
    }
}

#[test]
fn gouraud_misses_a_highlight_that_per_pixel_shading_finds() {
    let shiny = "node = [{ shape = 'plane', material = { color = [0, 0, 0], shininess = 200 } }]";
    let scene =
        scene(&[VIEW, shiny, "light = [{ type = 'directional', direction = [0, -1, 0], intensity = 3.14159265 }]"]);
    let mut rig = Rig::new();
    let mut peak = |rate| rig.linear(&scene, 15, &["shading.model=blinn-phong", rate]).centre().x;
    assert!(peak("shading.rate=pixel") > 0.99 && peak("shading.rate=vertex") < 0.01);
}

#[test]
fn an_mtl_material_keeps_its_own_factors() {
    let folder = tempfile::tempdir().unwrap();
    let library = "newmtl paint\nKa 0.4 0.2 0.1\nKd 0.8 0.4 0.2\nKs 0.5 0.6 0.7\nNs 9\nKe 0 0.05 0\n";
    std::fs::write(folder.path().join("a.mtl"), library).unwrap();
    let corners = CORNERS.map(|corner| format!("v {} 0 {}\n", corner.x, corner.z)).concat();
    std::fs::write(folder.path().join("a.obj"), format!("mtllib a.mtl\n{corners}usemtl paint\nf 1 2 3\n")).unwrap();
    let node = format!("node = [{{ model = {} }}]", quoted(&folder.path().join("a.obj")));
    for (x, z, pixel) in
        Rig::new().linear(&scene(&[VIEW, &light("point"), &node]), 8, &["shading.model=phong"]).placed()
    {
        assert_close(pixel.truncate(), formula("phong", "point", vec3(x, 0.0, z)), 0.01, format!("at {x}, {z}"));
    }
}

#[test]
fn a_converted_material_keeps_its_brightness_and_its_highlight() {
    let plastic = "node = [{ shape = 'plane', material = { color = [0.5, 0.2, 0.05], roughness = 0.4 } }]";
    let scene = scene(&[VIEW, plastic, "light = [{ type = 'directional', direction = [0, -1, 0], intensity = 3 }]"]);
    let mut rig = Rig::new();
    let physical = rig.linear(&scene, 15, &[]);
    for model in ["shading.model=phong", "shading.model=blinn-phong"] {
        let classic = rig.linear(&scene, 15, &[model]);
        assert_close(classic.centre(), physical.centre(), 0.1, model);
        assert!(classic.mean_difference(&physical) < 0.05, "{model}: {}", classic.mean_difference(&physical));
    }
}

#[test]
fn a_coarse_rate_still_has_its_shadows_and_is_refused_for_pbr() {
    let nodes = "node = [{ shape = 'plane' }, { shape = 'box', scale = 0.2, translation = [-1, 1, 0] }]";
    let scene = scene(&[crate::rig::FROM_ABOVE, nodes, "light = [{ type = 'directional', direction = [1, -1, 0] }]"]);
    let mut rig = Rig::new();
    for rate in ["shading.rate=vertex", "shading.rate=flat"] {
        let frame = rig.linear(&scene, 16, &["shading.model=phong", "shadows.technique=map", rate]);
        assert!(frame.near(0.0, 0.0).x < 1e-4 && frame.near(0.0, 0.7).x > 0.2, "{rate}");
        let error = rig.renderer().render(&scene, &crate::rig::shot([4, 4], true, &[rate])).unwrap_err().to_string();
        assert!(error.contains("shading.rate") && error.contains("shading.model = \"pbr\""), "{error}");
    }
}
