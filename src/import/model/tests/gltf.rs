//! Reading valid glTF.

use std::sync::Arc;

use serde_json::json;

use super::gltf_builder::*;
use super::*;
use crate::scene::camera::Projection;
use crate::scene::light::LightKind;
use crate::scene::material::{AlphaMode, Filter, Sampling, Wrap};
use crate::scene::mesh::Topology;

fn load_with(file: &Builder, choose: impl FnOnce(&mut ModelOptions)) -> Result<Loaded, String> {
    let mut options = ModelOptions::default();
    choose(&mut options);
    try_load(&[("a.glb", &file.glb())], &options)
}

#[test]
fn every_way_of_storing_positions_gives_the_same_triangle() {
    let interleaved = triangle().attribute("POSITION", "VEC3", &[9u8, 0, 0, 0, 9, 255, 0, 0, 9, 0, 255, 0]);
    let interleaved = (interleaved.with("/bufferViews/1", json!({"byteStride": 4})))
        .with("/accessors/1", json!({"byteOffset": 1, "count": 3, "normalized": true}));
    let quantized = triangle().attribute("POSITION", "VEC3", &[0i16, 0, 0, -8, 0, 0, 0, 8, 0]);
    let forms = [
        ("sparse", sparse()),
        ("Draco", draco()),
        ("meshopt", meshopt()),
        ("interleaved and normalized", interleaved),
        ("quantized", quantized.with("/nodes/0", json!({"scale": [-0.125, 0.125, 1]}))),
        ("indexed", triangle().indices(&[0u8, 1, 2])),
        ("signed indices", triangle().indices(&[0i16, 1, 2])),
        (
            "a fourth number",
            triangle().attribute("POSITION", "VEC4", &[0f32, 0., 0., 1., 1., 0., 0., 1., 0., 1., 0., 1.]),
        ),
        ("a custom attribute", triangle().attribute("_BATCHID", "SCALAR", &[1f32; 3])),
        ("whole numbers as decimals", triangle().with("/accessors/0", json!({"count": 3.0}))),
        ("no scene", triangle().with("", json!({"scenes": []}))),
    ];
    for (form, file) in forms {
        assert_eq!(file.load().positions(), TRIANGLE, "{form}");
    }
}

#[test]
fn buffers_come_from_data_uris_and_escaped_paths() {
    let file = triangle();
    for uri in [&data_uri(&file.binary), "d%C3%A9j%C3%A0%20vu.bin", "déjà vu.bin", "100%25.bin"] {
        let json = format!("\u{feff}{}", file.clone().with("/buffers/0", json!({"uri": uri})).json);
        let loaded =
            load_all(&[("a.gltf", json.as_bytes()), ("déjà vu.bin", &file.binary), ("100%.bin", &file.binary)]);
        assert_eq!(loaded.positions(), TRIANGLE);
    }
}

#[test]
fn all_seven_modes_become_lists() {
    use Topology::{Lines, Points, Triangles};
    let expected = [(Points, 4), (Lines, 2), (Lines, 4), (Lines, 3), (Triangles, 1), (Triangles, 2), (Triangles, 2)];
    for (mode, expected) in expected.into_iter().enumerate() {
        let loaded = triangle().indices(&[0u32, 1, 2, 1]).with(PRIMITIVE, json!({"mode": mode})).load();
        assert_eq!((loaded.geometry().topology, loaded.geometry().primitive_count()), expected);
    }
}

#[test]
fn colours_and_a_second_uv_set_follow_the_vertices_in_use() {
    let file = triangle().attribute("COLOR_0", "VEC3", &[0u16, 0, 0, 0, 0, 0, 65535, 0, 13107]);
    let file = file.attribute("TEXCOORD_1", "VEC2", &[0f32, 1.0, 2.0, 3.0, 4.0, 5.0]);
    let loaded = file.indices(&[2u8]).with(PRIMITIVE, json!({"mode": 0})).load();
    assert_eq!(loaded.geometry().colors, [Vec4::new(1.0, 0.0, 0.2, 1.0)]);
    assert_eq!(loaded.geometry().uvs, [vec![], vec![Vec2::new(4.0, 5.0)]]);
}

#[test]
fn a_material_may_use_any_two_uv_sets() {
    let map = |set: u32| json!({"index": 0, "texCoord": set});
    let file =
        (1..4).fold(textured(), |file, set| file.attribute(&format!("TEXCOORD_{set}"), "VEC2", &[set as f32; 6]));
    for sets in [[3, 2], [1, 3], [2, 2]] {
        let loaded =
            file.clone().material(json!({"occlusionTexture": map(sets[0]), "emissiveTexture": map(sets[1])})).load();
        let read = |slot| loaded.geometry().uvs[loaded.material().textures[&slot].uv_set][0].x as u32;
        assert_eq!([Slot::Occlusion, Slot::Emissive].map(read), sets);
    }
    let three = json!({"normalTexture": map(0), "occlusionTexture": map(1), "pbrMetallicRoughness": {"baseColorTexture": map(3)}});
    let loaded = file.material(three).load();
    assert_eq!(loaded.geometry().uvs[loaded.material().textures[&Slot::BaseColor].uv_set][0].x, 3.0);
    assert!(loaded.material().textures.keys().eq(&[Slot::BaseColor, Slot::Normal]));
    loaded.assert_warns("it uses TEXCOORD_1");
}

#[test]
fn normals_and_tangents_are_made_only_for_a_material_that_needs_them() {
    let plain = textured().material(json!({})).load();
    assert!(plain.geometry().normals.is_empty() && plain.geometry().tangents.is_empty());
    let mapped = textured().load();
    assert_eq!(mapped.geometry().normals, [Vec3::Z; 3]);
    assert_eq!(mapped.geometry().tangents, [Vec4::new(1.0, 0.0, 0.0, 1.0); 3]);
    let mirrored = textured().attribute("TEXCOORD_0", "VEC2", &[1f32, 1.0, 0.0, 1.0, 1.0, 0.0]).load();
    assert_eq!(mirrored.geometry().tangents, [Vec4::new(-1.0, 0.0, 0.0, -1.0); 3]);
    let quarter_turn = json!({"KHR_texture_transform": {"rotation": std::f64::consts::FRAC_PI_2}});
    let turned = textured().with("/materials/0/normalTexture", json!({"extensions": quarter_turn})).load();
    assert!(turned.geometry().tangents[0].abs_diff_eq(Vec4::new(0.0, -1.0, 0.0, 1.0), 1e-6));
}

#[test]
fn a_texture_has_its_sampler_and_its_transform_and_shares_its_image() {
    let transform =
        json!({"offset": [10, 20], "rotation": std::f64::consts::FRAC_PI_2, "scale": [2, 3], "texCoord": 1});
    let occlusion = json!({"index": 0, "strength": 0.25, "extensions": {"KHR_texture_transform": transform}});
    let loaded = textured().with("/materials/0", json!({"occlusionTexture": occlusion})).load();
    let Material { textures, normal_scale, occlusion_strength, .. } = loaded.material();
    let texture = &textures[&Slot::Occlusion];
    assert!(texture.image_from_uv.transform_point2(Vec2::ONE).abs_diff_eq(Vec2::new(13.0, 18.0), 1e-5));
    let mag_filter = Filter::Nearest;
    let min_filter = Filter::Linear;
    let wrap = [Wrap::Clamp, Wrap::Mirror];
    assert_eq!(texture.sampling, Sampling { mag_filter, min_filter, mipmap: Some(Filter::Nearest), wrap });
    assert_eq!((texture.uv_set, *normal_scale, *occlusion_strength), (1, 0.5, 0.25));
    assert!(Arc::ptr_eq(&texture.image, &textures[&Slot::Normal].image));
}

#[test]
fn an_extension_may_hold_the_only_image() {
    for extension in ["EXT_texture_webp", "KHR_texture_basisu"] {
        let file = textured().with("", json!({"textures": [{"extensions": {extension: {"source": 0}}}]}));
        assert_eq!(file.load().texels(Slot::Normal), [[10, 20, 30, 200]]);
    }
}

#[test]
fn material_extensions_are_read() {
    let map = json!({"index": 0});
    let extensions = json!({
        "KHR_materials_anisotropy": {"anisotropyStrength": 0.1, "anisotropyRotation": -2, "anisotropyTexture": map},
        "KHR_materials_clearcoat": {"clearcoatFactor": 0.2, "clearcoatRoughnessFactor": 0.3, "clearcoatNormalTexture": map},
        "KHR_materials_diffuse_transmission": {"diffuseTransmissionFactor": 0.8, "diffuseTransmissionColorFactor": [0, 1, 1]},
        "KHR_materials_dispersion": {"dispersion": 5},
        "KHR_materials_emissive_strength": {"emissiveStrength": 8},
        "KHR_materials_ior": {"ior": 1.33},
        "KHR_materials_iridescence": {"iridescenceFactor": 0.4, "iridescenceIor": 1.8, "iridescenceThicknessMaximum": 900},
        "KHR_materials_sheen": {"sheenColorFactor": [1, 0, 0], "sheenRoughnessFactor": 0.5},
        "KHR_materials_specular": {"specularFactor": 0.6, "specularColorFactor": [0, 2, 0]},
        "KHR_materials_transmission": {"transmissionFactor": 0.7},
        "KHR_materials_unlit": {},
        "KHR_materials_volume": {"thicknessFactor": 3, "attenuationColor": [0, 0, 1], "attenuationDistance": 4},
    });
    let loaded = textured()
        .material(json!({"emissiveFactor": [0.5, 0, 0], "alphaMode": "MASK", "extensions": extensions}))
        .load();
    let material = loaded.material();
    let fractions = [
        material.anisotropy,
        material.clearcoat,
        material.clearcoat_roughness,
        material.iridescence,
        material.sheen_roughness,
        material.specular,
        material.transmission,
    ];
    assert_eq!(fractions, [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]);
    let amounts = [
        material.anisotropy_rotation_radians,
        material.ior,
        material.iridescence_ior,
        material.thickness,
        material.attenuation_distance,
    ];
    assert_eq!(amounts, [-2.0, 1.33, 1.8, 3.0, 4.0]);
    let colors = [material.emissive, material.sheen_color, material.specular_color, material.attenuation_color];
    assert_eq!(colors, [4.0 * Vec3::X, Vec3::X, 2.0 * Vec3::Y, Vec3::Z]);
    assert_eq!(
        (material.iridescence_thickness_nm, material.unlit, material.alpha),
        ([100.0, 900.0], true, AlphaMode::Mask(0.5))
    );
    assert_eq!(
        (material.dispersion, material.diffuse_transmission, material.diffuse_transmission_color.y),
        (5.0, 0.8, 1.0)
    );
    assert!(material.textures.keys().eq(&[Slot::ClearcoatNormal, Slot::Anisotropy]));
}

#[test]
fn glossiness_becomes_roughness() {
    let glossy =
        json!({"specularFactor": [1, 0, 0], "glossinessFactor": 0.5, "specularGlossinessTexture": {"index": 0}});
    let loaded = textured().material(json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": glossy}})).load();
    let material = loaded.material();
    assert_eq!(
        (material.ior, material.metallic, material.roughness, material.specular_color),
        (0.0, 0.0, 1.0, Vec3::X)
    );
    assert_eq!(loaded.texels(Slot::MetallicRoughness)[0][1], 155);
    assert_eq!(loaded.texels(Slot::SpecularColor), [[10, 20, 30, 200]]);
}

#[test]
fn a_variant_is_chosen_by_name_or_number() {
    let variants = json!({"KHR_materials_variants": {"variants": [{"name": "day"}, {"name": "night"}]}});
    let mappings = json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [1]}]}});
    let file = triangle().with("", json!({"extensions": variants, "materials": [{"name": "own"}, {"name": "dark"}]}));
    let file = file.with(PRIMITIVE, json!({"material": 0, "extensions": mappings}));
    let name = |choice: &str| {
        load_with(&file, |options| options.variant = Some(choice.into())).map(|loaded| loaded.material().name.clone())
    };
    assert_eq!(["day", "night", "1"].map(|choice| name(choice).unwrap()), ["own", "dark", "dark"]);
    assert!(name("dusk").unwrap_err().contains("no variant `dusk`; the file has 0 `day`, 1 `night`"));
}

#[test]
fn the_default_scene_shows_unless_another_is_chosen() {
    let nodes = json!([{"mesh": 0}, {"mesh": 0, "translation": [6_378_137.001, 0, 0]}]);
    let scenes = json!([{"nodes": [0]}, {"nodes": [1]}, {"name": "empty"}]);
    let file = triangle().with("", json!({"nodes": nodes, "scenes": scenes, "scene": 1}));
    assert_eq!(file.load().positions()[0], [6_378_137.001, 0.0, 0.0]);
    assert_eq!(load_with(&file, |options| options.scene = Some("0".into())).unwrap().positions(), TRIANGLE);
    load_with(&file, |options| options.scene = Some("empty".into())).unwrap().assert_warns("nothing to draw");
}

#[test]
fn instances_share_their_geometry() {
    let loaded = instanced().load();
    assert_eq!(loaded.positions().into_iter().step_by(3).collect::<Vec<_>>(), [[10.0, 0.0, 1.0], [10.0, 0.0, 2.0]]);
    assert!(loaded.primitives().all(|primitive| std::ptr::eq(&*primitive.geometry, loaded.geometry())));
}

#[test]
fn clips_that_do_not_conflict_play_together() {
    let at_half = |loaded: Loaded| {
        loaded.corners_at(Some(0.5)).iter().map(|corner| corner.position.to_array()).collect::<Vec<_>>()
    };
    assert_eq!(rigged().load().positions(), TRIANGLE);
    assert_eq!(at_half(rigged().load()), [[0.0; 3], [2.0, 0.0, 0.0], [0.0, 2.0, 0.0]]);
    let chosen = load_with(&rigged(), |options| options.animation = Some("push".into())).unwrap();
    assert_eq!(at_half(chosen), [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 1.0]]);
}

#[test]
fn lights_and_cameras_are_attached_to_their_nodes() {
    let light = json!({"type": "spot", "intensity": 7, "range": 9, "spot": {"outerConeAngle": 0.5}});
    let camera = json!({"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 2, "znear": 0, "zfar": 8}});
    let file =
        triangle().with("", json!({"cameras": [camera], "extensions": {"KHR_lights_punctual": {"lights": [light]}}}));
    let loaded =
        file.with("/nodes/0", json!({"camera": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}})).load();
    let light = loaded.graph.nodes[0].light.unwrap();
    let optics = loaded.graph.nodes[0].camera.unwrap();
    let spot = LightKind::Spot { inner_radians: 0.0, outer_radians: 0.5, exponent: 0.0 };
    assert_eq!((light.kind, light.intensity, light.range), (spot, 7.0, Some(9.0)));
    assert_eq!(
        (optics.projection, optics.far),
        (Projection::Parallel { height: 4.0, shear: glam::DVec2::ZERO }, Some(8.0))
    );
}

#[test]
fn a_hidden_node_hides_its_descendants_but_not_their_cameras() {
    let visible = |visible: bool| json!({"KHR_node_visibility": {"visible": visible}});
    let nodes = json!([
        {"mesh": 0, "children": [1], "extensions": {"KHR_node_visibility": {}}},
        {"mesh": 0, "children": [2], "extensions": visible(false)},
        {"mesh": 0, "camera": 0, "extensions": visible(true)},
    ]);
    let camera = json!({"name": "hero", "type": "perspective", "perspective": {"yfov": 1, "znear": 1}});
    let root = json!({"nodes": nodes, "cameras": [camera], "extensionsRequired": ["KHR_node_visibility"]});
    let loaded = triangle().with("", root).load();
    assert_eq!(loaded.positions(), TRIANGLE);
    assert!(loaded.graph.nodes[2].camera.is_some() && loaded.graph.nodes[2].name == "hero");
}

#[test]
fn a_draco_point_cloud_shows_every_point() {
    // This is like the triangle's stream, but for a point cloud: it has no faces, and its count takes four bytes.
    let stream = [&b"DRACO\x02\x03\0\0\0\0"[..], &[2, 0, 0, 0], &[1, 1, 0, 9, 3, 0, 7, 0]].concat();
    let mut file = draco().with(PRIMITIVE, json!({"mode": 0}));
    let view = file.view(&[&stream, bytemuck::cast_slice(&[1f32, 2.0, 3.0, 4.0, 5.0, 6.0])].concat());
    let file = file.with(&format!("{PRIMITIVE}/extensions/KHR_draco_mesh_compression"), json!({"bufferView": view}));
    assert_eq!(file.load().positions(), [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
}

#[test]
fn cesium_rtc_moves_the_whole_model() {
    let members =
        json!({"extensionsRequired": ["CESIUM_RTC"], "extensions": {"CESIUM_RTC": {"center": [4e6, 0.001, -5e6]}}});
    assert_eq!(triangle().with("", members).load().positions()[1], [4_000_001.0, 0.001, -5e6]);
}

#[test]
fn a_skin_takes_its_winding_from_the_joints_that_move_it() {
    let is_mirrored = |first: f64, second: f64| {
        let weights = triangle().attribute("JOINTS_0", "VEC4", &[1u8; 12]).attribute("WEIGHTS_0", "VEC4", &[1f32; 12]);
        let nodes = json!([{"mesh": 0, "skin": 0}, {"scale": [first, 1, 1]}, {"scale": [second, 1, 1]}]);
        let loaded = weights.with("", json!({"nodes": nodes, "skins": [{"joints": [1, 2]}]})).load();
        Pose::new(&loaded.graph, None, None).instances[0].is_mirrored()
    };
    assert_eq!([is_mirrored(-1.0, 1.0), is_mirrored(1.0, -1.0), is_mirrored(-1.0, -1.0)], [false, true, true]);
}

#[test]
fn a_lost_texture_leaves_paint() {
    let lost = |material| textured().with("", json!({"images": [{"uri": "gone.png"}]})).material(material).load();
    let metal = lost(json!({"pbrMetallicRoughness": {"metallicRoughnessTexture": {"index": 0}}}));
    assert_eq!(metal.material().metallic, 0.0);
    let glossy = lost(
        json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": {"specularGlossinessTexture": {"index": 0}}}}),
    );
    assert_eq!((glossy.material().specular_color, glossy.material().roughness), (Vec3::splat(0.04), 0.5));
}
