//! Tests of validation, and of what building does to the graph. tests/render/library.rs draws the results.

use super::*;
use crate::{Error, Scene};

const CORNERS: [[f32; 3]; 3] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

fn triangle() -> Mesh {
    Mesh::triangles(&CORNERS, &[[0, 1, 2]]).unwrap()
}

fn white() -> Material {
    Material::new([1.0; 3])
}

fn texel() -> Texture {
    Texture::from_rgba8([1, 1], &[128, 128, 255, 255]).unwrap()
}

#[test]
fn bad_input_is_refused_with_its_cause_and_changes_nothing() {
    let mut scene = Scene::new();
    let group = scene.add(Node::group()).unwrap();
    let mut add = |node| scene.add(node).map(drop);
    let triangle_with = |material| Node::mesh(&triangle(), &material);
    let cases = [
        (Mesh::lines(&CORNERS, &[[0, 3]]).map(drop), "index 3 is out of range: it has 3 positions"),
        (Mesh::points(&[[0.0; 3], [f32::NAN; 3]]).map(drop), "position 1 must be finite"),
        (triangle().with_normals(&CORNERS).map(drop), "normal 0 must be finite and not zero"),
        (triangle().with_uvs(&[[0.0; 2]]).map(drop), "has 3 positions, but was given 1 uvs"),
        (triangle().with_colors(&[[255.0; 4]; 3]).map(drop), "colour 0 must be from 0 to 1"),
        (Texture::from_rgba8([2, 2], &[0; 17]).map(drop), "needs 16 bytes, not 17"),
        (Texture::from_rgba8([0, 2], &[]).map(drop), "has no pixels"),
        (Texture::from_rgba8([u32::MAX; 2], &[]).map(drop), "over the limit"),
        (Transform::from_matrix([[1.0; 4]; 4]).map(drop), "last row must be [0, 0, 0, 1]"),
        (add(triangle_with(white().with_roughness(f32::NAN))), "roughness must be from 0 to 1, not NaN"),
        (add(triangle_with(Material::new([-1.0; 3]))), "colour must be finite and not negative, not -1"),
        (add(triangle_with(white().with_color_texture(&texel()))), "the mesh has no uvs"),
        (add(Node::light(Light::point(f32::INFINITY))), "intensity must be finite"),
        (add(Node::light(Light::spot(1.0, 30.0, 20.0))), "outer angle"),
        (add(Node::group().placed(Transform::IDENTITY.rotated([0.0; 3], 9.0))), "turns about no axis"),
        (add(Node::group().under(2)), "there is no node 2: the scene has 1"),
        (scene.set_transform(0, Transform::IDENTITY), "there is no node 0"),
        (scene.set_material(group, &white()), "node 1 has no mesh"),
    ];
    for (result, cause) in cases {
        assert!(matches!(&result, Err(Error::Argument(message)) if message.contains(cause)), "{cause}: {result:?}");
    }
    assert_eq!(scene.nodes().len(), 1);
}

#[test]
fn a_model_keeps_its_hierarchy_and_takes_materials_and_clearing_as_a_whole() {
    let cornell = Scene::open("cornell").unwrap();
    let mut scene = Scene::new();
    let [first, second] =
        [0.0, 10.0].map(|x| scene.add(Node::model(&cornell).placed(Transform::at([x, 0.0, 0.0]))).unwrap());
    assert_eq!(scene.node(second + cornell.find("lamp").unwrap()).unwrap().name, "lamp");
    let summary = scene.summary();
    assert_eq!((summary.objects, summary.materials, summary.lights), (16, 4, 0));

    scene.set_material(second, &white()).unwrap();
    assert_eq!(scene.summary().materials, 5);
    scene.clear(first).unwrap();
    assert_eq!((scene.summary().materials, scene.bounds().unwrap()[0][0].round()), (1, 9.0));
}

#[test]
fn normals_and_tangents_are_made_where_they_are_asked_for_or_needed() {
    let mesh = triangle().with_uvs(&[[0.0, 1.0], [1.0, 1.0], [0.0, 0.0]]).unwrap();
    assert_eq!(mesh.clone().smoothed().0.normals, [glam::Vec3::Z; 3]);
    let normal_mapped = white().with_normal_texture(&texel()).primitive(&mesh.0).unwrap();
    assert_eq!(normal_mapped.geometry.tangents, [glam::Vec4::new(1.0, 0.0, 0.0, 1.0); 3]);
    assert!(mesh.0.normals.is_empty() && mesh.0.tangents.is_empty());
    assert!(Mesh::triangles(&[], &[]).unwrap().smoothed().0.indices.is_empty());
}

#[test]
fn a_spot_light_keeps_its_cookie_when_dimmed_and_never_takes_it_to_another_scene() {
    let mut scene = Scene::open("textures").unwrap();
    let id = scene.find("projector").unwrap();
    let dimmed = scene.light(id).unwrap().with_intensity(1.0);
    scene.set_light(id, dimmed).unwrap();
    assert_eq!((scene.graph.nodes[id as usize - 1].light.unwrap().cookie, dimmed.0.cookie), (Some(0), None));
}

#[test]
fn a_changed_mesh_keeps_nothing_that_was_cached_for_the_original() {
    let original = triangle().with_normals(&[[0.0, 0.0, 1.0]; 3]).unwrap();
    original.0.extents().max_bulge.set(0.0).unwrap();
    let curved = original.clone().with_normals(&[[1.0, 0.0, 1.0]; 3]).unwrap();
    assert_eq!(curved.0.extents().max_bulge.get(), None);
}
