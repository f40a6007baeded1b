//! PLY and STL.

use super::gltf_builder::TRIANGLE;
use super::*;
use crate::scene::mesh::Topology;

const ELEMENTS: &str = "element vertex 3\nproperty float x\nproperty float y\nproperty float z\nproperty uchar red\n\
    property uchar green\nproperty uchar blue\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n";
const POINTS: &str = "element vertex 4\nproperty double x\nproperty double y\nproperty double z\n";
const TEXT_STL: &str = "solid my part\n facet normal 0 0 0\n  outer loop\n   vertex 0 0 0\n   vertex 1.0e0 0 0\n   \
    vertex 0 1 0\n  endloop\n endfacet\nendsolid my part\n";

fn text_ply() -> String {
    format!("ply\nformat ascii 1.0\n{ELEMENTS}0 0 0 255 0 128\n1 0 0 255 0 128\n0 1 0 255 0 128\n3 0 1 2\n")
}

fn binary_ply(order: &str, to_bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let vertex = |position: [f64; 3]| {
        [position.map(|coordinate| to_bytes((coordinate as f32).to_bits())).as_flattened(), &[255, 0, 128]].concat()
    };
    let header = format!("ply\nformat binary_{order}_endian 1.0\n{ELEMENTS}");
    [header.into_bytes(), TRIANGLE.map(vertex).concat(), vec![3], [0, 1, 2].map(to_bytes).concat()].concat()
}

fn binary_stl(header: &[u8], attribute: u16) -> Vec<u8> {
    let mut bytes = header.to_vec();
    bytes.resize(80, b' ');
    bytes.extend(1u32.to_le_bytes());
    bytes.extend(
        [0.0; 3].iter().chain(TRIANGLE.as_flattened()).flat_map(|&coordinate| (coordinate as f32).to_le_bytes()),
    );
    bytes.extend(attribute.to_le_bytes());
    bytes
}

/// A PLY file with a unit square's vertices, followed by the given elements and their rows.
fn square_ply(elements: &str, rows: &str) -> String {
    format!(
        "ply\nformat ascii 1.0\ncomment TextureFile My Map.png\n{POINTS}{elements}\nend_header\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n{rows}\n"
    )
}

fn textured_ply() -> String {
    let elements = "element face 1\nproperty list uchar uint vertex_index\nproperty list uchar float texcoord";
    square_ply(elements, "4 0 1 2 3 8 0 0 1 0 1 1 0 1")
}

pub fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let plys =
        [text_ply().into(), textured_ply().into(), binary_ply("big", u32::to_be_bytes)].map(|bytes| ("a.ply", bytes));
    plys.into_iter().chain([("a.stl", TEXT_STL.into()), ("a.stl", binary_stl(b"solid COLOR=abcd", 31))]).collect()
}

#[test]
fn ply_reads_the_same_in_every_encoding() {
    let clean = load("a.ply", text_ply());
    assert_eq!(clean.positions(), TRIANGLE);
    assert!(clean.corners()[0].color.unwrap().abs_diff_eq(Vec4::new(1.0, 0.0, 0.2159, 1.0), 1e-4));
    assert_eq!((clean.material().base_color, clean.corners()[0].normal), (Vec4::ONE, Some(Vec3::Z)));
    let forms = [
        ("little-endian", binary_ply("little", u32::to_le_bytes)),
        ("big-endian", binary_ply("big", u32::to_be_bytes)),
        ("CRLF", text_ply().replace('\n', "\r\n").into()),
        ("CR", text_ply().replace('\n', "\r").into()),
        ("UTF-16", format!("\u{feff}{}", text_ply()).encode_utf16().flat_map(u16::to_be_bytes).collect()),
        (
            "an unknown table",
            (text_ply().replace("end_header", "element x 1\nproperty int y\nend_header") + "7").into(),
        ),
    ];
    forms.into_iter().for_each(|(form, bytes)| load("a.ply", bytes).assert_same_as(&clean, form));
}

#[test]
fn ply_holds_points_edges_strips_and_face_colours() {
    let shape = |elements, rows| {
        let loaded = load("a.ply", square_ply(elements, rows));
        (loaded.geometry().topology, loaded.geometry().primitive_count())
    };
    assert_eq!(shape("element face 0", ""), (Topology::Points, 4));
    assert_eq!(shape("element edge 1\nproperty int vertex1\nproperty int vertex2", "0 2"), (Topology::Lines, 1));
    assert_eq!(
        shape("element tristrips 1\nproperty list int int vertex_indices", "8 0 1 3 2 -1 0 1 2"),
        (Topology::Triangles, 3)
    );
    let elements =
        "element face 2\nproperty list uchar int vertex_indices\nproperty float r\nproperty float g\nproperty float b";
    let corners = load("a.ply", square_ply(elements, "3 0 1 2 1 0 0\n3 0 2 3 0 1 0")).corners();
    assert_eq!([0, 3].map(|corner| corners[corner].color.unwrap().truncate()), [Vec3::X, Vec3::Y]);
}

#[test]
fn ply_may_have_a_texture_and_survey_coordinates() {
    let loaded = load_all(&[("a.ply", textured_ply().as_bytes()), ("My Map.png", &png(&[[7; 4]]))]);
    assert_eq!((loaded.texels(Slot::BaseColor), loaded.corners()[1].uv), (vec![[7; 4]], Some(Vec2::ONE)));
    let far = load("a.ply", square_ply("", "").replace(" 0\n", " 5400000.001\n"));
    assert_eq!(far.positions()[2], [1.0, 1.0, 5_400_000.001]);
}

#[test]
fn numbers_left_over_on_a_line_do_not_shift_the_next_row() {
    let loaded = load("a.ply", text_ply().replace("128\n", "128 1 1\n"));
    assert_eq!(loaded.positions(), TRIANGLE);
    loaded.assert_warns("line 13: there is more data than the header describes");
}

#[test]
fn ply_errors_name_their_row() {
    assert_rejected(
        "a.ply",
        text_ply().replace("0 1 2", "0 1 3"),
        "line 16, face 1 of 1: vertex index 3 is out of range",
    );
    assert_rejected(
        "a.ply",
        text_ply().replace("vertex 3", "vertex 1000000000"),
        "vertex 4 of 1000000000: the file is cut short",
    );
    assert_rejected("a.ply", text_ply().replace("float y", "real y"), "line 5: `real` is not one of PLY's types");
}

#[test]
fn stl_reads_the_same_in_every_form() {
    let clean = load("a.stl", TEXT_STL);
    assert_eq!((clean.positions(), clean.graph.nodes[0].name.as_str()), (TRIANGLE.to_vec(), "my part"));
    let forms = [
        ("binary", binary_stl(b"", 0)),
        ("binary that starts with solid", binary_stl(b"solid facet vertex endsolid", 0)),
        ("capitals and CR", TEXT_STL.to_uppercase().replace('\n', "\r").into()),
        ("one line", TEXT_STL.replace('\n', " ").into()),
        ("decimal commas", TEXT_STL.replace('.', ",").into()),
    ];
    forms.into_iter().for_each(|(form, bytes)| load("a.STL", bytes).assert_same_as(&clean, form));
    assert_eq!(load("a.stl", TEXT_STL.repeat(2)).graph.nodes.len(), 2);
    assert_eq!(load("a.stl", binary_stl(b"COLOR=abcd", 31)).geometry().colors[0], Vec4::new(1.0, 0.0, 0.0, 1.0));
}

#[test]
fn truncated_stl_is_reported() {
    assert_rejected("a.stl", &binary_stl(b"solid", 0)[..120], "promises 1 triangles, and 0 follow");
    assert_rejected("a.stl", &TEXT_STL[..TEXT_STL.find("e0 0").unwrap()], "line 5: a vertex needs three numbers");
    load("a.stl", &TEXT_STL[..TEXT_STL.find("endsolid").unwrap()]).assert_warns("may be cut short");
}
