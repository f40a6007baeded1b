//! OBJ geometry, in the forms that exporters save it.

use super::*;
use crate::scene::mesh::Topology;

pub const CLEAN: &str = "mtllib a.mtl\no Tile\nv 0 0 0\nv 1.5 0 0\nv 1.5 1 0\nv 0 1 0\nvt 0.25 0\nvt 1 0\nvn 0 0 1\nusemtl red\nf 1/1/1 2/2/1 3/2/1 4/1/1\n";
pub const MIXED: &str = "v 0 0 0 1 0 0\nv 2 0 0\nv 1 0.5 0 0 0 1 0.5\nv 1 2 1\nvt 1\nvn 0 0 1\ns 1\nf 1 2 3 4\ng b\nf -1/1 -2/1 -3/1\ns off\nf 1//1 2//1 3\nl 1 2 3\np 4\n";

fn load_obj(bytes: impl AsRef<[u8]>) -> Loaded {
    load_all(&[("a.obj", bytes.as_ref()), ("a.mtl", b"newmtl red\nKd 1 0 0\n")])
}

#[test]
fn the_clean_file_is_a_named_red_quad() {
    let clean = load_obj(CLEAN);
    let position = DVec3::ZERO;
    let uv = Some(Vec2::new(0.25, 1.0));
    let base_color = Vec4::new(1.0, 0.0, 0.0, 1.0);
    assert_eq!(clean.corners()[0], Corner { position, normal: Some(Vec3::Z), uv, color: None, base_color });
    assert_eq!((clean.graph.nodes[0].name.as_str(), clean.geometry().indices.len()), ("Tile", 6));
}

#[test]
fn every_way_of_saving_it_reads_the_same() {
    let edit = |from, to| CLEAN.replace(from, to).into_bytes();
    let (vertices, face) = CLEAN.split_at(CLEAN.find("usemtl").unwrap());
    let forms = [
        ("a byte-order mark", format!("\u{feff}{CLEAN}").into_bytes()),
        ("UTF-16", format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("Latin-1", [b"# caf\xe9\n", CLEAN.as_bytes()].concat()),
        ("Shift-JIS that ends in a backslash's byte", [b"g \x95\x5c\n", &CLEAN.as_bytes()[20..]].concat()),
        ("CR", edit("\n", "\r")),
        ("CRLF", edit("\n", "\r\n")),
        ("tabs", edit(" ", "\t")),
        ("indentation", edit("\n", " \n \t")),
        ("continuation", edit(" ", " \\\r\n")),
        ("a comment that ends in a backslash", edit("o Tile", "# C:\\models\\")),
        ("comments after data", edit("\n", " # note\n")),
        ("comments with no space", edit("\n", " #note\n")),
        ("decimal commas", CLEAN.replace("1.5", "1,5").replace("0.25", "0,25").into_bytes()),
        ("exponents and signs", edit("1.5", "+15E-01")),
        ("a weight", edit("v 0 1 0", "v 0 1 0 1")),
        ("vt with one number", edit("vt 1 0", "vt 1")),
        ("vt with three", edit("vt 1 0", "vt 1 0 0")),
        ("negative indices", edit("1/1/1 2/2/1", "-4/-2/-1 -3/-1/-1")),
        ("faces before vertices", format!("{face}{vertices}").into_bytes()),
        ("mtllib last", format!("{}mtllib a.mtl", &CLEAN[13..]).into_bytes()),
        ("an unused vertex", format!("{CLEAN}v 99 99 nan\n").into_bytes()),
    ];
    let clean = load_obj(CLEAN);
    forms.into_iter().for_each(|(form, bytes)| load_obj(bytes).assert_same_as(&clean, form));
}

#[test]
fn colours_may_be_on_some_vertices_and_have_alpha() {
    let colors = |text| load_obj(text).corners().iter().map(|corner| corner.color.unwrap()).collect::<Vec<_>>();
    let expected = [Vec4::new(1.0, 0.0, 0.0, 1.0), Vec4::ONE, Vec4::new(0.0, 0.0, 1.0, 0.2)];
    assert_eq!(colors("v 0 0 0 1 0 0\nv 1 0 0\nv 0 1 0 0 0 1 0.2\nf 1 2 3"), expected);
    assert_eq!(colors("v 0 0 0 255 0 0\nv 1 0 0\nv 0 1 0 0 0 255 51\nf 1 2 3"), expected);
    assert!((colors("v 0 0 0 0.5 0.5 0.5")[0].x - 0.214).abs() < 1e-3);
}

#[test]
fn faces_keep_their_own_uvs_and_normals_among_others_that_have_none() {
    let corners =
        load_obj("v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 1 1\nvn 2 0 0\nf 1 2 3\nf 1/1/1 2/1/1 3/1/1\nf 1/1 2 3//1").corners();
    let found: Vec<_> = corners.iter().step_by(3).map(|corner| (corner.uv, corner.normal.unwrap())).collect();
    assert_eq!(found, [(None, Vec3::Z), (None, Vec3::Z), (Some(Vec2::X), Vec3::X)]);
}

#[test]
fn a_concave_polygon_that_is_not_planar_is_cut_through_its_notch() {
    let positions = load_obj("v 0 0 0\nv 2 1 0.1\nv 4 0 0\nv 2 4 0\nf 1 2 3 4").positions();
    assert_eq!(positions.len(), 6);
    assert!(positions.chunks(3).all(|triangle| triangle.contains(&[2.0, 1.0, f64::from(0.1f32)])));
}

#[test]
fn smoothing_follows_the_groups_or_else_the_crease_angle() {
    // Whether the ridge along z in which two faces meet is shaded smooth.
    let is_smooth = |drop: f32, first: &str, second: &str| {
        let text = format!("v 0 0 0\nv 0 0 1\nv 1 -{drop} 0\nv -1 -{drop} 0\n{first}\nf 1 2 3\n{second}\nf 2 1 4");
        load_obj(text).corners()[0].normal.unwrap().abs_diff_eq(Vec3::Y, 1e-6)
    };
    assert!(is_smooth(0.2, "", "") && !is_smooth(1.0, "", ""));
    assert!(is_smooth(1.0, "s 1", "") && is_smooth(1.0, "s 1", "g other\nusemtl red"));
    assert!(!is_smooth(0.2, "s off", "") && !is_smooth(0.2, "s 1", "s 2"));
}

#[test]
fn polylines_points_and_point_clouds() {
    let shapes = |elements: &str| {
        let loaded = load_obj(format!("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n{elements}"));
        loaded
            .primitives()
            .map(|primitive| (primitive.geometry.topology, primitive.geometry.primitive_count()))
            .collect::<Vec<_>>()
    };
    assert_eq!(shapes("l 1 2 3\np 1 2 4"), [(Topology::Lines, 2), (Topology::Points, 3)]);
    assert_eq!(shapes("l 1 2 3 4 1\nl 1 3"), [(Topology::Lines, 5)]);
    assert_eq!(shapes(""), [(Topology::Points, 4)]);
    assert_eq!(load_obj(MIXED).graph.nodes.iter().map(|node| &node.name).collect::<Vec<_>>(), ["a", "b"]);
}

#[test]
fn survey_coordinates_keep_their_millimetres_across_objects() {
    let vertices = "v 500000.001 5400000.002 30\nv 500001.003 5400000.004 30\nv 500000.005 5400001.006 30";
    let positions = load_obj(format!("{vertices}\no a\nf 1 2 3\no b\nf 1 2 3")).positions();
    assert!(DVec3::from(positions[1]).abs_diff_eq(DVec3::new(500_001.003, 5_400_000.004, 30.0), 1e-6));
    assert_eq!(positions[..3], positions[3..]);
}

#[test]
fn tiny_and_huge_models_get_the_same_normals() {
    for size in ["1e-4", "1e6"] {
        assert_eq!(load_obj(format!("v 0 0 0\nv {size} 0 0\nv 0 {size} 0\nf 1 2 3")).geometry().normals, [Vec3::Z; 3]);
    }
}

#[test]
fn a_long_run_of_faces_comes_out_whole_and_welded() {
    let loaded = load_obj(format!("v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\n{}", "f 1//1 2//1 3//1\n".repeat(70_000)));
    assert_eq!((loaded.geometry().primitive_count(), loaded.geometry().positions.len()), (70_000, 3));
}

#[test]
fn errors_and_warnings_name_their_line() {
    let load_with_tail = |tail: &str| load_obj(format!("v 0 0 0\nv 1 \\\n0 0\nv 0 1 0\nf 1 2 3\n{tail}"));
    load_with_tail("f 1 2 9").assert_warns("line 6: vertex index 9 is out of range");
    load_with_tail("f 0 1 2").assert_warns("line 6: vertex index 0");
    load_with_tail("f 1 2").assert_warns("line 6: it has too few vertices");
    load_with_tail("f 1/5 2/5 3/5\nvt 0 0").assert_warns("line 6: texture coordinate index 5");
    load_with_tail("f 1//1 2//2 3//3").assert_warns("faces name a normal, but the file has none");
    load_with_tail("v nan 0 0\nf 1 2 4").assert_warns("1 primitive(s) have a position that is not finite");
    assert_eq!(load_with_tail(&"f 1 2 9\n".repeat(100)).warnings.len(), 6);
    for (vertex, cause) in [("v 1 x 0", "line 6: `x` is not a number"), ("v 1 0", "line 6: `v` needs 3 numbers")] {
        let loaded = load_with_tail(&format!("{vertex}\nv 0 0 7\nf 1 2 4\nf 1 2 5"));
        assert_eq!(loaded.positions()[3..], [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 0.0, 7.0]]);
        loaded.assert_warns(cause);
    }
    assert_rejected("a.obj", "v 1 x 0", "line 1: `x` is not a number");
}
