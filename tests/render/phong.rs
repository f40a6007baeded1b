//! Compares the Phong models with their formulas, for every light type, shading rate and pipeline.

use std::f32::consts::PI;

use glam::{Vec3, vec3};

use crate::common::{FROM_ABOVE, TestRenderer, assert_close, linear_shot, quoted, scene};

const EYE: Vec3 = vec3(0.0, 2.0, 0.0);
/// The camera frames the square from −1 to 1, as `FROM_ABOVE` does, but in perspective.
const VIEW: &str = "camera = { eye = [0, 2, 0], up = [0, 0, -1], fov = 53.130102 }\nambient = [0.3, 0.2, 0.1]";
const MATERIAL: &str = "material.paint = { color = [0.8, 0.4, 0.2], ambient = [0.4, 0.2, 0.1], specular = [0.5, 0.6, 0.7], \
                        shininess = 9, emissive = [0, 0.05, 0], double_sided = true }";
const LAMP: Vec3 = vec3(0.4, 1.5, -0.3);
/// One triangle that covers the view.
const VERTICES: [Vec3; 3] = [vec3(-1.2, 0.0, -1.2), vec3(-1.2, 0.0, 3.6), vec3(3.6, 0.0, -1.2)];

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
    let distance = point.distance(LAMP);
    let v = (EYE - point).normalize();
    let l = if kind == "directional" { vec3(1.0, 3.0, -0.5) } else { LAMP - point }.normalize();
    let attenuation =
        if kind == "directional" { 1.0 } else { (0.5 + 0.2 * distance + 0.1 * distance * distance).recip().min(1.0) };
    let spot = if kind != "spot" { 1.0 } else { f32::from(l.y > 0.5) * l.y * l.y };
    let cosine = if model == "phong" { (-l).reflect(Vec3::Y).dot(v) } else { (l + v).normalize().y };
    let k_a = vec3(0.4, 0.2, 0.1);
    let light = vec3(1.0, 0.9, 0.8) * 3.0 / PI;
    let lit =
        vec3(0.1, 0.1, 0.2) * k_a + light * (vec3(0.8, 0.4, 0.2) * l.y + vec3(0.5, 0.6, 0.7) * cosine.max(0.0).powi(9));
    vec3(0.0, 0.05, 0.0) + vec3(0.3, 0.2, 0.1) * k_a + attenuation * spot * lit
}

fn expected(model: &str, kind: &str, rate: &str, point: Vec3) -> Vec3 {
    let [first, second, third] = VERTICES.map(|corner| formula(model, kind, corner));
    match rate {
        "pixel" => formula(model, kind, point),
        "flat" => first,
        _ => first + (second - first) * (point.z + 1.2) / 4.8 + (third - first) * (point.x + 1.2) / 4.8,
    }
}

/// The side of the triangle that the camera sees.
#[derive(Clone, Copy, PartialEq)]
enum Face {
    Front,
    Back,
}

fn triangle(face: Face) -> String {
    let (indices, normal) = if face == Face::Back { ("[0, 2, 1]", Vec3::NEG_Y) } else { ("[0, 1, 2]", Vec3::Y) };
    let [a, b, c] = VERTICES;
    format!(
        "node = [{{ material = 'paint', mesh = {{ positions = [{a}, {b}, {c}], normals = [{normal}, {normal}, {normal}], indices = {indices} }} }}]"
    )
}

#[test]
fn lit_pixels_match_the_formulas() {
    let mut renderer = TestRenderer::new();
    for (kind, model) in
        ["directional", "point", "spot"].into_iter().flat_map(|kind| [(kind, "phong"), (kind, "blinn-phong")])
    {
        for (rate, pipeline) in
            [("pixel", "forward"), ("pixel", "deferred"), ("vertex", "forward"), ("flat", "forward")]
        {
            for face in [Face::Front, Face::Back] {
                let changes =
                    [format!("shading.model={model}"), format!("shading.rate={rate}"), format!("pipeline={pipeline}")];
                let frame = renderer.linear(
                    &scene(&[VIEW, MATERIAL, &light(kind), &triangle(face)]),
                    8,
                    &changes.each_ref().map(String::as_str),
                );
                for (x, z, pixel) in frame.ndc_pixels() {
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
    let mut renderer = TestRenderer::new();
    let mut peak = |rate| renderer.linear(&scene, 15, &["shading.model=blinn-phong", rate]).centre().x;
    assert!(peak("shading.rate=pixel") > 0.99 && peak("shading.rate=vertex") < 0.01);
}

#[test]
fn an_mtl_material_keeps_its_own_factors() {
    let folder = tempfile::tempdir().unwrap();
    let library = "newmtl paint\nKa 0.4 0.2 0.1\nKd 0.8 0.4 0.2\nKs 0.5 0.6 0.7\nNs 9\nKe 0 0.05 0\n";
    std::fs::write(folder.path().join("a.mtl"), library).unwrap();
    let corners = VERTICES.map(|corner| format!("v {} 0 {}\n", corner.x, corner.z)).concat();
    std::fs::write(folder.path().join("a.obj"), format!("mtllib a.mtl\n{corners}usemtl paint\nf 1 2 3\n")).unwrap();
    let node = format!("node = [{{ model = {} }}]", quoted(&folder.path().join("a.obj")));
    for (x, z, pixel) in
        TestRenderer::new().linear(&scene(&[VIEW, &light("point"), &node]), 8, &["shading.model=phong"]).ndc_pixels()
    {
        assert_close(pixel.truncate(), formula("phong", "point", vec3(x, 0.0, z)), 0.01, format!("at {x}, {z}"));
    }
}

#[test]
fn a_converted_material_keeps_its_brightness_and_its_highlight() {
    let plastic = "node = [{ shape = 'plane', material = { color = [0.5, 0.2, 0.05], roughness = 0.4 } }]";
    let scene = scene(&[VIEW, plastic, "light = [{ type = 'directional', direction = [0, -1, 0], intensity = 3 }]"]);
    let mut renderer = TestRenderer::new();
    let pbr = renderer.linear(&scene, 15, &[]);
    for model in ["shading.model=phong", "shading.model=blinn-phong"] {
        let phong = renderer.linear(&scene, 15, &[model]);
        assert_close(phong.centre(), pbr.centre(), 0.1, model);
        assert!(phong.mean_difference(&pbr) < 0.05, "{model}: {}", phong.mean_difference(&pbr));
    }
}

#[test]
fn a_coarse_rate_still_has_its_shadows_and_is_refused_for_pbr() {
    let nodes = "node = [{ shape = 'plane' }, { shape = 'box', scale = 0.2, translation = [-1, 1, 0] }]";
    let scene = scene(&[FROM_ABOVE, nodes, "light = [{ type = 'directional', direction = [1, -1, 0] }]"]);
    let mut renderer = TestRenderer::new();
    for rate in ["shading.rate=vertex", "shading.rate=flat"] {
        let frame = renderer.linear(&scene, 16, &["shading.model=phong", "shadows.technique=map", rate]);
        assert!(frame.at_ndc(0.0, 0.0).x < 1e-4 && frame.at_ndc(0.0, 0.7).x > 0.2, "{rate}");
        let error = renderer.inner().render(&scene, &linear_shot([4, 4], &[rate])).unwrap_err().to_string();
        assert!(error.contains("shading.rate") && error.contains("shading.model = \"pbr\""), "{error}");
    }
}
