//! The mends that follow every reader: of doubled faces, of winding, and of transparency.

use serde_json::json;

use super::gltf_builder::{textured, triangle};
use super::mtl::MODEL;
use super::*;
use crate::scene::material::AlphaMode;

/// A strip of four quads, each bent by about 11° from the last.
const STRIP: &str = "mtllib a.mtl\nv 0 0 0\nv 0 1 0\nv 1 0 0.3\nv 1 1 0.3\nv 2 0 0.4\nv 2 1 0.4\nv 3 0 0.3\nv 3 1 0.3\nv 4 0 0\nv 4 1 0\n";
const FRONT: &str = "f 1 3 4 2\nf 3 5 6 4\nf 5 7 8 6\nf 7 9 10 8\n";
/// Reversing a quad also changes its diagonal.
const BACK: &str = "f 2 4 3 1\nf 4 6 5 3\nf 6 8 7 5\nf 8 10 9 7\n";

fn strip(faces: &str) -> Loaded {
    load_all(&[("a.obj", format!("{STRIP}{faces}").as_bytes()), ("a.mtl", b"newmtl red\nKd 1 0 0\nnewmtl white\nKd 1")])
}

/// Each triangle's normal by its winding, with its first corner.
fn faces(loaded: &Loaded) -> Vec<(Vec3, Corner)> {
    let face =
        |[a, b, c]: [Corner; 3]| ((b.position - a.position).cross(c.position - a.position).normalize().as_vec3(), a);
    loaded.corners().as_chunks().0.iter().copied().map(face).collect()
}

fn normals_at_the_ridge(loaded: &Loaded) -> Vec<Vec3> {
    let corners = loaded.corners().into_iter().filter(|corner| corner.position.x == 2.0);
    corners.map(|corner| corner.normal.unwrap()).collect()
}

#[test]
fn each_side_of_a_doubled_face_has_its_own_material_and_smoothing() {
    for between in ["", "s 1\n", "g other\n"] {
        let loaded =
            strip(&format!("{between}usemtl red\n{FRONT}{between}usemtl white\n{BACK}").replacen("g other", "", 1));
        assert!(loaded.primitives().all(|primitive| !primitive.material.double_sided), "{between}");
        assert!(faces(&loaded).iter().all(|(normal, corner)| (normal.z > 0.0) == (corner.base_color.y == 0.0)));
        assert!(normals_at_the_ridge(&loaded).iter().all(|normal| normal.z.abs() > 0.999), "{between}");
    }
    let with_one_normal = |faces: &str| faces.replace(' ', "//1 ").replace('\n', "//1\n").replace("f//1", "f");
    let shared_normals = strip(&format!("vn 0 0 1\n{}", with_one_normal(&[FRONT, BACK].concat())));
    assert!(faces(&shared_normals).iter().all(|(normal, corner)| normal.dot(corner.normal.unwrap()) > 0.9));
    assert_eq!(faces(&shared_normals).iter().filter(|(normal, _)| normal.z > 0.0).count(), 8);
}

#[test]
fn only_the_doubled_faces_become_single_sided() {
    let loaded = strip(&format!("{FRONT}f 2 4 3 1"));
    let parts =
        loaded.primitives().map(|primitive| (primitive.geometry.primitive_count(), primitive.material.double_sided));
    assert_eq!(Vec::from_iter(parts), [(6, true), (4, false)]);
    assert!(strip(&FRONT.repeat(2)).material().double_sided);
    let wall = load("a.obj", "v 0 0 0\nv 4 0 0\nv 0 4 0\nv 0 0.2 0\nf 1 2 3\nf 2 1 4");
    assert!(wall.material().double_sided && wall.positions()[2] == [0.0, 4.0, 0.0]);
}

#[test]
fn mixed_winding_is_smoothed_as_one_surface() {
    for group in ["", "s 1\n"] {
        let loaded = strip(&format!("{group}{}", FRONT.replace("f 3 5 6 4", "f 4 6 5 3")));
        assert!(faces(&loaded).iter().all(|(normal, _)| normal.z > 0.0));
        assert!(normals_at_the_ridge(&loaded).iter().all(|normal| normal.z > 0.999));
    }
}

#[test]
fn a_double_sided_face_turns_to_its_normals_and_a_single_sided_one_stays() {
    let facing = |normal: [f32; 3], double_sided: bool| {
        let file =
            triangle().attribute("NORMAL", "VEC3", &normal.repeat(3)).material(json!({"doubleSided": double_sided}));
        let (face, corner) = faces(&file.load())[0];
        assert_eq!(corner.normal, Some(normal.into()));
        face.z
    };
    assert_eq!(
        [facing([0.0, 0.0, -1.0], true), facing([0.0, 0.0, -1.0], false), facing([0.0, 0.96, -0.28], true)],
        [-1.0, 1.0, 1.0]
    );
}

fn alphas(values: &[u8]) -> Vec<u8> {
    png(&Vec::from_iter(values.iter().map(|&alpha| [9, 9, 9, alpha])))
}

#[test]
fn a_blended_material_is_as_opaque_as_its_alpha() {
    let mended = |factor: f32, texels: &[u8]| {
        let mut file = textured();
        let image = json!({"bufferView": file.view(&alphas(texels))});
        let color = json!({"baseColorFactor": [1, 1, 1, factor], "baseColorTexture": {"index": 0}});
        let loaded =
            file.with("/images/0", image).material(json!({"alphaMode": "BLEND", "pbrMetallicRoughness": color})).load();
        (loaded.material().alpha, loaded.material().has_opaque_parts)
    };
    assert_eq!(mended(1.0, &[255, 254]), (AlphaMode::Opaque, false));
    assert_eq!(mended(1.0, &[255, 255, 90]), (AlphaMode::Blend, true));
    assert_eq!([mended(1.0, &[255, 80, 90]), mended(0.5, &[255])], [(AlphaMode::Blend, false); 2]);
    let faded = triangle().attribute("COLOR_0", "VEC4", &[0.5_f32; 12]).material(json!({"alphaMode": "BLEND"}));
    assert_eq!(faded.load().material().alpha, AlphaMode::Blend);
}

#[test]
fn a_diffuse_maps_alpha_counts_if_it_looks_like_opacity() {
    let mode = |texels: &[u8]| {
        load_all(&[("a.obj", MODEL.as_bytes()), ("a.mtl", b"newmtl m\nmap_Kd t.png"), ("t.png", &alphas(texels))])
            .material()
            .alpha
    };
    assert_eq!(
        [mode(&[255, 0]), mode(&[128]), mode(&[0, 0, 0, 40, 90, 255])],
        [AlphaMode::Mask(0.5), AlphaMode::Blend, AlphaMode::Blend]
    );
    assert_eq!([mode(&[255]), mode(&[0]), mode(&[20, 50, 90, 130, 170])], [AlphaMode::Opaque; 3]);
}

#[test]
fn a_model_is_opaque_if_every_opacity_is_zero() {
    let model = format!("{MODEL}usemtl other\nl 1 2");
    let first_alpha =
        |library: &[u8]| load_all(&[("a.obj", model.as_bytes()), ("a.mtl", library)]).material().base_color.w;
    assert_eq!(first_alpha(b"newmtl m\nd 0\nnewmtl other\nd 0"), 1.0);
    assert_eq!(first_alpha(b"newmtl m\nd 0\nnewmtl other\nd 1"), 0.0);
    assert_eq!(first_alpha(b"newmtl m\nd 0"), 1.0);
}
