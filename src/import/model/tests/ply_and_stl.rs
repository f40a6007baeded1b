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
fn a_ply_file_with_one_flaw_still_shows() {
    let text = text_ply();
    let with_column = |bytes: &[u8], size: usize| {
        let (header, body) = bytes.split_at(bytes.len() - 3 * 15 - 13);
        let header = String::from_utf8_lossy(header).replace("element face", "property mystery w\nelement face");
        let rows = body.chunks(15).flat_map(|row| [row, &[7; 8][..if row.len() == 15 { size } else { 0 }]].concat());
        header.bytes().chain(rows).collect()
    };
    let recounted = |from: &str, to: &str| {
        let bytes = binary_ply("little", u32::to_le_bytes);
        let (header, body) = bytes.split_at(bytes.len() - 3 * 15 - 13);
        [String::from_utf8_lossy(header).replace(from, to).as_bytes(), body].concat()
    };
    let cases: [(Vec<u8>, _); 11] = [
        (recounted("vertex 3", "vertex 2"), "promises 2 `vertex` rows, and 3 follow"),
        (recounted("vertex 3", "vertex 7"), "promises 7 `vertex` rows, and 3 follow"),
        (recounted("face 1", "face 0"), "promises 0 `face` rows, and 1 follow"),
        (
            text.replace("face 1", "face 2").replace("3 0 1 2", "3 0 1 3\n3 0 1 2").into(),
            "line 16, face 1 of 2: vertex index 3 is out of range",
        ),
        (text.replace("face 1", "face 5").into(), "cut short: 4 of its 5 `face` rows are missing"),
        (text.replace("face 1", "face 0").into(), "promises 0 `face` rows, and 1 follow"),
        (text.replace("vertex 3", "vertex 9").into(), "promises 9 `vertex` rows, and 3 follow"),
        (text.replacen(" 128", "", 1).into(), "line 13, vertex 1 of 3: a number is missing"),
        (text.replace("float y", "real y").into(), "line 5: `real` is not one of PLY's types"),
        (with_column(&binary_ply("little", u32::to_le_bytes), 2), "`mystery` is not one of PLY's types"),
        (with_column(&binary_ply("big", u32::to_be_bytes), 8), "`mystery` is not one of PLY's types"),
    ];
    for (bytes, warning) in cases {
        let loaded = load("a.ply", bytes);
        assert_eq!(loaded.positions(), TRIANGLE, "{warning}");
        loaded.assert_warns(warning);
    }
    let (header, body) = text.split_at(text.find("0 0 0").unwrap());
    load("a.ply", header.to_owned() + &body.replace(' ', "\n")).assert_same_as(&load("a.ply", &text), "wrapped rows");
    load("a.ply", text.replace("3 0 1 2", "3\n0 1 2")).assert_same_as(&load("a.ply", &text), "wrapped faces");
    assert_rejected("a.ply", header, "3 of its 3 `vertex` rows are missing");
}

#[test]
fn a_ply_file_that_is_cut_short_shows_the_points_that_it_has() {
    let binary = binary_ply("little", u32::to_le_bytes);
    let text = text_ply();
    for bytes in [&binary[..binary.len() - 13 - 5], &text.as_bytes()[..text.len() - 17]] {
        let loaded = load("a.ply", bytes);
        assert_eq!((loaded.positions(), loaded.geometry().topology), (TRIANGLE[..2].to_vec(), Topology::Points));
        loaded.assert_warns("cut short: 1 of its 3 `vertex` rows are missing");
    }
}

#[test]
fn ply_colours_have_the_range_that_their_values_suggest() {
    let colors = |columns: &str, rows: &str| {
        let properties: String = columns.split(',').map(|column| format!("property {column}\n")).collect();
        let header =
            format!("ply\nformat ascii 1.0\n{}{properties}end_header\n", POINTS.replace("vertex 4", "vertex 2"));
        let loaded = load("a.ply", header + &rows.split(',').map(|row| format!("0 0 0 {row}\n")).collect::<String>());
        (loaded.geometry().colors[0], loaded.warnings.concat())
    };
    let red = (Vec4::new(1.0, 0.0, 0.0, 1.0), String::new());
    assert_eq!(colors("ushort red,ushort green,ushort blue", "255 0 0,0 9 0"), red);
    assert_eq!(colors("ushort red,ushort green,ushort blue", "65535 0 0,0 9 0"), red);
    let rgba = "uchar red,uchar green,uchar blue,uchar alpha";
    assert_eq!(colors(rgba, "255 0 0 51,0 0 0 51").0, red.0.with_w(0.2));
    let (color, warning) = colors(rgba, "255 0 0 2,0 0 0 40");
    assert!(color == red.0 && warning.contains("labels"));
    // The constant harmonic is 0.2821, so 1.7725 adds one half.
    let (color, warning) = colors("float f_dc_0,float f_dc_1,float f_dc_2", "1.7725 -1.7725 -9,0 0 0");
    assert!(color == red.0 && warning.contains("Gaussian splats"));

    let edges = "element edge 2\nproperty int vertex1\nproperty int vertex2\nproperty uchar red\nproperty uchar green\nproperty uchar blue";
    let corners = load("a.ply", square_ply(edges, "0 1 255 0 0\n1 2 0 255 0")).corners();
    assert_eq!(
        Vec::from_iter(corners.iter().map(|corner| corner.color.unwrap().truncate())),
        [Vec3::X, Vec3::X, Vec3::Y, Vec3::Y]
    );
}

#[test]
fn faint_splats_and_labels_beside_opaque_points_are_left_out() {
    let cloud = |columns: &[&str], rows: &str| {
        let properties: String = columns.iter().map(|column| format!("property {column}\n")).collect();
        load("a.ply", format!("ply\nformat ascii 1.0\n{}{properties}end_header\n{rows}", POINTS.replace('4', "3")))
    };
    let splat = ["float f_dc_0", "float f_dc_1", "float f_dc_2", "float opacity"];
    assert_eq!(cloud(&splat, "0 0 0 1 1 1 2\n9 9 9 1 1 1 -9\n1 0 0 1 1 1 0\n").positions(), TRIANGLE[..2]);
    let rgba = ["uchar red", "uchar green", "uchar blue", "uchar alpha"];
    let labelled = cloud(&rgba, "0 0 0 9 9 9 3\n1 0 0 9 9 9 7\n0 1 0 9 9 9 255\n");
    assert!(labelled.geometry().colors.iter().all(|color| color.w == 1.0));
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
}

#[test]
fn stl_colours_follow_either_convention() {
    let color = |header: &[u8], word| load("a.stl", binary_stl(header, word)).corners()[0].color.map(Vec4::truncate);
    let green = b"COLOR=\0\xff\0\xff";
    assert_eq!([color(green, 31), color(green, 1 << 15), color(green, 0)], [Vec3::X, Vec3::Y, Vec3::Y].map(Some));
    assert_eq!([color(b"", 1 << 15 | 31), color(b"", 1 << 15 | 31 << 10)], [Vec3::Z, Vec3::X].map(Some));
    assert_eq!([0, 31, u16::MAX].map(|word| color(b"", word)), [None; 3]);
}

#[test]
fn a_wrong_count_of_facets_is_a_warning() {
    let one = binary_stl(b"", 0);
    let two = [&one[..], &one[84..]].concat();
    let with_count = |count: &[u8; 4]| [&two[..80], count, &two[84..]].concat();
    let cut_short = with_count(b"\x03\0\0\0").into_iter().chain([0; 20]).collect();
    for (bytes, warning) in [
        (two.clone(), "promises 1 triangles, and 2 follow"),
        (with_count(b"    "), "and 2 follow"),
        (cut_short, "30 bytes are missing"),
    ] {
        let loaded = load("a.stl", bytes);
        assert_eq!(loaded.positions(), TRIANGLE.repeat(2));
        loaded.assert_warns(warning);
    }
    assert_rejected("a.stl", "This page was not found.".repeat(9), "not an STL file");
}

#[test]
fn truncated_stl_is_reported() {
    assert_rejected("a.stl", &binary_stl(b"solid", 0)[..120], "promises 1 triangles, and 0 follow");
    assert_rejected("a.stl", &TEXT_STL[..TEXT_STL.find("e0 0").unwrap()], "line 5: a vertex needs three numbers");
    load("a.stl", &TEXT_STL[..TEXT_STL.find("endsolid").unwrap()]).assert_warns("may be cut short");
}
