mod errors;

use std::fs;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};

use crate::scene::environment::EnvironmentSource;
use crate::scene::light::LightKind;
use crate::scene::material::{AlphaMode, Material, Slot};
use crate::scene::mesh::Topology;
use crate::{Background, Camera, OpenOptions, Scene};

const TRIANGLE_OBJ: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nvn 0 0 1\nf 1/1/1 2/2/1 3/3/1\n";

fn material(keys: &str) -> Arc<Material> {
    let scene = Scene::from_toml(&format!("node = [{{ shape = 'plane', material = {{ {keys} }} }}]")).unwrap();
    scene.pose().instances[0].primitive.material.clone()
}

/// Opens `scene.toml` in a new folder that holds these files.
fn open_among(files: &[(&str, &[u8])]) -> crate::Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    Scene::open(folder.path().join("scene.toml"))
}

#[test]
fn the_manuals_example_reads_as_it_says() {
    let manual = include_str!("../../../../docs/scene-files.md");
    let scene = Scene::from_toml(manual.split("```").nth(1).unwrap().trim_start_matches("toml")).unwrap();
    assert!(matches!(scene.environment.0, EnvironmentSource::None));
    assert_eq!((scene.background, scene.ambient), (Background::Color([0.0; 3]), Vec3::splat(0.1)));
    assert_eq!(scene.camera, Some(Camera::looking([0.0, 2.0, 5.0], [0.0; 3]).with_fov(40.0)));
    assert_eq!(scene.settings.shadows.resolution, 4096);
    let spot = scene.pose().lights[0];
    assert_eq!((spot.position, spot.light.intensity), (DVec3::new(2.0, 4.0, 1.0), 40.0));
    assert!(spot.direction.abs_diff_eq(-spot.position.normalize(), 1e-12));
    let edge = 30f32.to_radians();
    assert_eq!(spot.light.kind, LightKind::Spot { inner_radians: edge, outer_radians: edge, exponent: 8.0 });
}

#[test]
fn built_in_scenes_open_without_warnings() {
    for (name, description) in Scene::built_in() {
        let scene = Scene::open(name).unwrap();
        assert!(scene.warnings().is_empty() && scene.summary().triangles > 0 && !description.is_empty(), "{name}");
    }
}

#[test]
fn transforms_move_a_point_in_the_stated_order() {
    for (keys, expected) in [
        ("rotation = [90, 90, 0]", [2.0, -3.0, -1.0]),
        ("rotation = [0, 90, 90]", [-2.0, 3.0, -1.0]),
        ("axis = [2, 2, 2], angle = 120", [3.0, 1.0, 2.0]),
        ("scale = [2, 1, -1], rotation = [0, 0, 90], translation = [10, 0, 0]", [8.0, 2.0, -3.0]),
        ("scale = 2, shear = { xy = 0.5, zx = 1 }", [4.0, 4.0, 8.0]),
        ("matrix = [[0, 1, 0, 10], [1, 0, 0, 20], [0, 0, 2, 30], [0, 0, 0, 1]]", [12.0, 21.0, 36.0]),
    ] {
        let child = "{ translation = [1, 2, 0], mesh = { mode = 'points', positions = [[0, 0, 3]] } }";
        let scene = Scene::from_toml(&format!("node = [{{ {keys}, children = [{child}] }}]")).unwrap();
        let found = DVec3::from(scene.bounds().unwrap()[0]);
        assert!(found.abs_diff_eq(expected.into(), 1e-12), "{keys} gave {found}");
    }
}

#[test]
fn materials_default_to_a_dielectric_and_map_their_keys() {
    let plain = material("shininess = 8, ambient = '#fff'");
    assert_eq!((plain.metallic, plain.roughness, plain.specular, plain.alpha), (0.0, 0.5, 1.0, AlphaMode::Opaque));
    let tinted = material("specular = [0.5, 0.25, 0], opacity = 0.5");
    assert_eq!((tinted.specular, tinted.specular_color), (0.5, Vec3::new(1.0, 0.5, 0.0)));
    assert_eq!((tinted.alpha, tinted.base_color.w), (AlphaMode::Blend, 0.5));
    assert_eq!(material("specular = [0, 0, 0]").specular, 0.0);
    assert_eq!(material("blend = 'alpha'").alpha, AlphaMode::Blend);
    assert_eq!(material("alpha_cutoff = 0.25").alpha, AlphaMode::Mask(0.25));
}

#[test]
fn a_checker_is_encoded_as_its_slot_expects() {
    let checker = "{ checker = ['#808080', 'black'], scale = 4, offset = [0.5, 0] }";
    let material = material(&format!("textures = {{ emissive = {checker}, occlusion = {checker} }}"));
    assert_eq!(material.emissive, Vec3::ONE);
    for (slot, grey) in [(Slot::Emissive, 128), (Slot::Occlusion, 55)] {
        let texture = &material.textures[&slot];
        let pixels = texture.image.decode().unwrap();
        assert_eq!([pixels[(0, 0)][0], pixels[(pixels.width() - 1, 0)][0]], [grey, 0]);
        assert_eq!(texture.image_from_uv.transform_point2(Vec2::ONE), Vec2::new(4.5, 4.0));
    }
}

#[test]
fn inline_meshes_are_converted_to_lists() {
    let text = "mesh.loop = { mode = 'line-loop', positions = [[0, 0, 0], [1, 0, 0], [0, 1, 0]], indices = [2, 1, 0] }
                node = [{ mesh = 'loop' }]";
    let geometry = Scene::from_toml(text).unwrap().pose().instances[0].primitive.geometry.clone();
    assert_eq!((geometry.topology, &geometry.indices[..]), (Topology::Lines, &[2, 1, 1, 0, 0, 2][..]));
}

#[test]
fn what_is_used_twice_is_shared_and_a_material_replaces_a_models_own() {
    let text = "material.red.color = [1, 0, 0]
                node = [{ shape = 'box' }, { shape = 'box' }, { model = 'a.obj' }, { model = 'a.obj', scale = 2 },
                        { material = 'red', children = [{ model = 'a.obj' }, { model = 'a.obj' }, { shape = 'box' }] }]";
    let scene = open_among(&[("scene.toml", text.as_bytes()), ("a.obj", TRIANGLE_OBJ.as_bytes())]).unwrap();
    let summary = scene.summary();
    assert_eq!((summary.objects, summary.meshes, summary.materials, summary.triangles), (7, 4, 3, 3 * 12 + 4));
    let parts: Vec<_> = scene.pose().instances.iter().map(|instance| instance.primitive.clone()).collect();
    assert!(Arc::ptr_eq(&parts[0].geometry, &parts[6].geometry) && Arc::ptr_eq(&parts[2].geometry, &parts[4].geometry));
    assert_eq!(parts[4].material.name, "red");
}

#[test]
fn a_models_lights_stay_out_unless_asked_for() {
    let lamp = br#"{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}],
        "nodes": [{"extensions": {"KHR_lights_punctual": {"light": 0}}}],
        "extensions": {"KHR_lights_punctual": {"lights": [{"type": "point"}]}}}"#;
    let text = b"node = [{ model = 'a.gltf' }, { model = 'a.gltf', lights = true }]";
    assert_eq!(open_among(&[("scene.toml", text), ("a.gltf", lamp)]).unwrap().summary().lights, 1);
}

#[test]
fn a_bare_model_gets_a_key_light_unless_it_is_given_an_environment() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.obj");
    fs::write(&path, TRIANGLE_OBJ).unwrap();
    let scene = Scene::open(&path).unwrap();
    let to_light =
        scene.camera([1, 1]).world_from_view().inverse().transform_vector3(-scene.pose().lights[0].direction);
    assert!(to_light.x < 0.0 && to_light.y > 0.0 && to_light.z > 0.0, "{to_light}");
    let options = OpenOptions { environment: Some(Default::default()), ..Default::default() };
    assert_eq!(Scene::open_with(&path, &options).unwrap().summary().lights, 0);
}

#[test]
fn files_saved_on_windows_read_the_same() {
    let text = "\u{feff}[[node]]\r\nname = 'Würfel'\r\nshape = 'box'\r\n";
    let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        assert_eq!(open_among(&[("scene.toml", bytes)]).unwrap().graph.nodes[0].name, "Würfel");
    }
}

#[test]
fn a_normal_map_gets_tangents_along_its_own_axes() {
    let mesh = "mesh = { positions = [[0, 0, 0], [1, 0, 0], [0, 1, 0]], uvs = [[0, 1], [1, 1], [0, 0]] }";
    for surface in [mesh, "shape = 'card'", "model = 'a.obj'"] {
        for (texture, expected) in [
            ("normal = { pattern = 'noise', scale = 2 }", Vec4::new(1.0, 0.0, 0.0, 1.0)),
            ("normal = { pattern = 'noise', scale = [-1, 1] }", Vec4::new(-1.0, 0.0, 0.0, -1.0)),
            // The image's u then grows with the mesh's v, which runs down.
            ("normal = { pattern = 'noise', rotation = 90 }", Vec4::new(0.0, -1.0, 0.0, 1.0)),
            ("height = { pattern = 'noise', rotation = 90 }", Vec4::new(1.0, 0.0, 0.0, 1.0)),
        ] {
            let text = format!("node = [{{ {surface}, material.textures.{texture} }}]");
            let scene = open_among(&[("scene.toml", text.as_bytes()), ("a.obj", TRIANGLE_OBJ.as_bytes())]).unwrap();
            let tangents = scene.pose().instances[0].primitive.geometry.tangents.clone();
            assert!(
                tangents.len() >= 3 && tangents.iter().all(|tangent| tangent.abs_diff_eq(expected, 1e-5)),
                "{text}"
            );
        }
    }
}

#[test]
fn textures_without_coordinates_are_a_warning() {
    let node = "[[node]]\nmesh.positions = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]\nmaterial.textures.color.pattern = 'wood'";
    assert!(Scene::from_toml(node).unwrap().warnings()[0].contains("line 2: the mesh has no texture coordinates"));
    let mapped = format!("{node}\nmaterial.uv_planes = [[1, 0, 0, 0], [0, 1, 0, 0]]");
    assert!(Scene::from_toml(&mapped).unwrap().warnings().is_empty());
}

#[test]
fn particles_alone_are_something_to_draw() {
    assert!(open_among(&[("scene.toml", b"")]).unwrap().warnings()[0].contains("nothing to draw"));
    assert!(open_among(&[("scene.toml", b"particles = [{ position = [0, 0, 0] }]")]).unwrap().warnings().is_empty());
}

#[test]
fn copies_are_centred_and_move_in_one_clip() {
    let text =
        "[[node]]\nshape = 'plane'\nmaterial.water.ripples = 0.1\ncopies = { count = [3, 1, 1], step = [4, 0, 0] }
                motion = { translation = [0, 6, 0], seconds = 2 }";
    let mut scene = Scene::from_toml(text).unwrap();
    scene.set_time(Some(0.5));
    assert_eq!(scene.bounds(), Some([[-5.0, 1.5, -1.0], [5.0, 1.5, 1.0]]));
    let clips = scene.summary().animations.into_iter().map(|clip| (clip.name, clip.seconds));
    assert_eq!(Vec::from_iter(clips), [("motion".into(), 2.0), ("ripples and particles".into(), 60.0)]);
}
