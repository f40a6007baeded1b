//! FBX. One file holds a little of everything, and each test edits it.

use super::gltf_builder::{TRIANGLE, data_uri};
use super::*;
use crate::Scene;
use crate::scene::material::AlphaMode;

pub const RIGGED: &str = include_str!("../../../../tests/import/rigged.fbx");

const MORE_CONNECTIONS: &str = "; More connections";
const TRANSLATION: &str = r#"P: "Lcl Translation", "Lcl Translation", "", "A", 0,0,0"#;
const SHININESS: &str = r#"P: "ShininessExponent", "Number", "", "A", 30"#;
const WITHOUT_SKIN: (&str, &str) = (r#"C: "OO", 6, 1"#, "");

fn edit(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(RIGGED.into(), |text: String, (from, to)| {
        assert!(text.contains(from), "{from}");
        text.replace(from, to)
    })
}

fn edited(edits: &[(&str, &str)]) -> Loaded {
    load("a.fbx", edit(edits))
}

#[track_caller]
fn assert_near(found: DVec3, expected: [f64; 3]) {
    assert!(found.abs_diff_eq(expected.into(), 1e-5), "{found} is not {expected:?}");
}

#[test]
fn units_and_axes_become_metres_and_y_up() {
    let clean = load("download", RIGGED);
    assert_eq!((clean.positions(), clean.warnings.len()), (TRIANGLE.to_vec(), 0));
    assert_near(edited(&[(r#""Number", "", 100"#, r#""Number", "", 2.54"#)]).corners()[1].position, [0.0254, 0.0, 0.0]);
    let z_up = [
        (r#""UpAxis", "int", "Integer", "", 1"#, r#""UpAxis", "int", "Integer", "", 2"#),
        (r#""FrontAxis", "int", "Integer", "", 2"#, r#""FrontAxis", "int", "Integer", "", 1"#),
        (r#""FrontAxisSign", "int", "Integer", "", 1"#, r#""FrontAxisSign", "int", "Integer", "", -1"#),
    ];
    assert_near(edited(&z_up).corners()[2].position, [0.0, 0.0, -1.0]);
}

#[test]
fn pivots_and_geometric_transforms_place_a_mesh() {
    let properties = r#"P: "RotationPivot", "Vector3D", "Vector", "", 1,0,0
        P: "Lcl Rotation", "Lcl Rotation", "", "A", 0,0,90
        P: "GeometricTranslation", "Vector3D", "Vector", "", 0,0,7"#;
    assert_near(edited(&[WITHOUT_SKIN, (TRANSLATION, properties)]).corners()[0].position, [1.0, -1.0, 7.0]);
}

#[test]
fn a_take_moves_joints_and_passes_through_in_between_shapes() {
    let loaded = load("a.fbx", RIGGED);
    assert_eq!(
        (loaded.graph.animations[0].name.as_str(), loaded.graph.animations[0].duration_seconds()),
        ("wave", 1.0)
    );
    for (seconds, morphed) in [(0.25, [1.0, 0.0, 1.0]), (0.5, [1.0, 0.0, 2.0]), (0.75, [3.0, 0.0, 1.0])] {
        let corners = loaded.corners_at(Some(seconds));
        assert_near(corners[0].position, [0.0; 3]);
        assert_near(corners[1].position, morphed);
        assert_near(corners[2].position, [0.0, 1.0 + 100.0 * seconds, 0.0]);
    }
}

#[test]
fn only_in_maya_does_a_skinned_mesh_move_with_its_node() {
    let moved = (TRANSLATION, r#"P: "Lcl Translation", "Lcl Translation", "", "A", 0,0,3"#);
    let header = r#"FBXVersion: 7500
        SceneInfo: "SceneInfo::GlobalInfo", "UserData" {
            Properties70: {
                P: "Original|ApplicationName", "KString", "", "", "Maya"
            }
        }"#;
    let depths = |loaded: Loaded| Vec::from_iter(loaded.positions().iter().map(|position| position[2]));
    assert_eq!(depths(edited(&[moved])), [3.0, 3.0, 0.0]);
    assert_eq!(depths(edited(&[moved, ("FBXVersion: 7500", header)])), [3.0; 3]);
}

#[test]
fn phong_factors_become_physical_ones() {
    let clean = load("a.fbx", RIGGED);
    assert_eq!((clean.material().base_color, clean.material().roughness), (Vec4::new(0.5, 0.25, 0.0, 1.0), 0.5));
    assert_eq!(clean.corners()[0].color, Some(Vec4::new(0.0, 1.0, 0.0, 1.0)));
    let alpha = |properties| edited(&[(SHININESS, properties)]).material().base_color.w;
    let transparency = r#"P: "TransparentColor", "Color", "", "A", 0.25,0.25,0.25
        P: "TransparencyFactor", "Number", "", "A", 1"#;
    assert_eq!(alpha(transparency), 0.75);
    assert_eq!(alpha(&format!("{transparency}\nP: \"Opacity\", \"double\", \"Number\", \"\", 1")), 1.0);
}

#[test]
fn a_physical_material_keeps_its_parameters() {
    let physical = r#"P: "3dsMax|ClassIDa", "int", "Integer", "", 1030429932
        P: "3dsMax|ClassIDb", "int", "Integer", "", -559038463
        P: "3dsMax|Parameters|base_color", "ColorAndAlpha", "", "A", 0,0,1,1
        P: "3dsMax|Parameters|base_weight", "Float", "", "A", 1
        P: "3dsMax|Parameters|metalness", "Float", "", "A", 1
        P: "3dsMax|Parameters|roughness", "Float", "", "A", 0.25"#;
    let loaded = edited(&[(SHININESS, physical), (r#""phong""#, r#""unknown""#)]);
    let Material { base_color, metallic, roughness, alpha, .. } = *loaded.material();
    assert_eq!((base_color.truncate(), metallic, roughness, alpha), (Vec3::Z, 1.0, 0.25, AlphaMode::Opaque));
}

#[test]
fn a_texture_is_a_file_or_embedded_and_replaces_the_colour() {
    let image = png(&[[1, 2, 3, 255]]);
    let connection = r#"C: "OP", 4, 3, "DiffuseColor""#;
    let external = edit(&[(MORE_CONNECTIONS, connection)]);
    let base64 = data_uri(&image);
    let video = format!(
        "Objects: {{\nVideo: 30, \"Video::\", \"Clip\" {{\nRelativeFilename: \"maps\\t.png\"\nContent: , \"{}\"\n}}",
        base64.split(',').nth(1).unwrap()
    );
    let embedded = edited(&[(MORE_CONNECTIONS, &format!("{connection}\nC: \"OO\", 30, 4")), ("Objects: {", &video)]);
    for loaded in [load_all(&[("a.fbx", external.as_bytes()), ("a.fbm/t.png", &image)]), embedded] {
        assert_eq!(
            (loaded.texels(Slot::BaseColor), loaded.material().base_color),
            (vec![[1, 2, 3, 255]], Vec4::new(0.5, 0.5, 0.5, 1.0))
        );
        assert_eq!(loaded.corners()[0].uv, Some(Vec2::new(0.25, 0.0)));
    }
    load("a.fbx", external).assert_warns("t.png");
}

#[test]
fn instances_share_a_mesh_unless_they_are_hidden_or_coarser_levels() {
    let twin_under = |parent| format!("C: \"OO\", 23, {parent}\nC: \"OO\", 1, 23\nC: \"OO\", 3, 23");
    let names = |loaded: &Loaded| {
        Vec::from_iter(loaded.graph.nodes.iter().filter(|node| node.mesh.is_some()).map(|node| node.name.clone()))
    };
    let both = edited(&[(MORE_CONNECTIONS, &twin_under(0))]);
    assert!(
        names(&both).len() == 2
            && both.primitives().all(|primitive| std::ptr::eq(&*primitive.geometry, both.geometry()))
    );
    let hidden = (TRANSLATION, r#"P: "Visibility", "Visibility", "", "A", 0"#);
    assert_eq!(names(&edited(&[(MORE_CONNECTIONS, &twin_under(0)), hidden])), ["twin"]);
    edited(&[(MORE_CONNECTIONS, &twin_under(2)), hidden]).assert_warns("every mesh is hidden");
    assert_eq!(
        names(&edited(&[(MORE_CONNECTIONS, &twin_under(21)), (r#"C: "OO", 2, 0"#, r#"C: "OO", 2, 21"#)])),
        ["tile"]
    );
}

#[test]
fn lights_shine_along_minus_y_and_cameras_look_along_x() {
    let scene = Scene { graph: load("a.fbx", RIGGED).graph, ..Scene::default() };
    let light = scene.pose().lights[0];
    assert_near(light.direction, [0.0, -1.0, 0.0]);
    assert_eq!(light.light.intensity, std::f32::consts::TAU);
    let camera = scene.model_camera("eye").unwrap();
    assert_near(camera.to_target().normalize(), [1.0, 0.0, 0.0]);
    assert!((camera.fov().unwrap() - 40.0).abs() < 1e-6);
}

#[test]
fn a_file_that_is_cut_short_says_by_how_much() {
    let header = [
        &b"Kaydara FBX Binary  \0\x1a\0"[..],
        &7400_u32.to_le_bytes(),
        &1000_u32.to_le_bytes(),
        &[0; 8],
        b"\x07Objects",
    ];
    assert_rejected("a.fbx", header.concat(), "at least 953 bytes are missing");
    assert_rejected("a.fbx", &RIGGED[..RIGGED.find("0,1,-3").unwrap()], "cut short");
}

#[test]
fn text_fbx_reads_the_same_as_editors_save_it() {
    let marked = format!("\u{feff}{RIGGED}");
    let utf_16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (form, bytes) in
        [("UTF-16", utf_16), ("a mark", marked.into_bytes()), ("CR", RIGGED.replace('\n', "\r").into())]
    {
        load("a.fbx", bytes).assert_same_as(&edited(&[]), form);
    }
}
