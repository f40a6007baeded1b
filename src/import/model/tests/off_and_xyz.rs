//! OFF, XYZ and PTS.

use super::gltf_builder::TRIANGLE;
use super::*;

pub const OFF: &str = "OFF\n# A triangle\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";
pub const PTS: &str = "2\n0 0 0 -7 255 0 0\n1 0 0 12 255 0 0\n1\n0 1 0 3 255 0 0\n";

const RED: Option<Vec4> = Some(Vec4::new(1.0, 0.0, 0.0, 1.0));

#[test]
fn off_reads_the_same_in_every_form() {
    let clean = load("a.off", OFF);
    assert_eq!((clean.positions(), clean.corners()[0].normal), (TRIANGLE.to_vec(), Some(Vec3::Z)));
    for (form, name, text) in [
        ("ModelNet's header", "a.off", OFF.replace("\n# A triangle\n", "")),
        ("no keyword", "a.off", OFF[4..].into()),
        ("CR, and no extension", "download", OFF.replace('\n', "\r")),
        ("an index into a colour map", "a.off", OFF.replace("3 0 1 2", "3 0 1 2 7")),
    ] {
        load(name, text).assert_same_as(&clean, form);
    }
}

#[test]
fn off_may_have_colours_normals_and_texture_coordinates() {
    let first = |keyword: &str, vertex: &str, face: &str| {
        load("a.off", format!("{keyword}\n3 1\n0 0 0 {vertex}\n1 0 0 {vertex}\n0 1 0 {vertex}\n3 0 1 2 {face}"))
            .corners()[0]
    };
    for corner in [
        first("COFF", "255 0 0 255", ""),
        first("COFF", "1.0 0 0", ""),
        first("OFF", "", "255 0 0"),
        first("OFF", "", "1 0 0 1"),
    ] {
        assert_eq!(corner.color, RED);
    }
    let Corner { normal, color, uv, .. } = first("STCNOFF", "0 0.6 0.8 1 0 0 1 0.25 1", "");
    assert_eq!((normal, color, uv), (Some(Vec3::new(0.0, 0.6, 0.8)), RED, Some(Vec2::new(0.25, 0.0))));
}

#[test]
fn flaws_in_off_are_warnings() {
    for (text, warning) in [
        (OFF.replace("3 1 0", "3 4 0"), "0 of 3 vertices and 3 of 4 faces are missing"),
        (OFF.replace("3 1 0", "3 2 0") + "3 0 1 3", "line 8: vertex index 3 is out of range"),
        (OFF.replace("3 1 0", "4 1 0"), "promises 4 vertices, and 3 follow"),
        (OFF.replace("3 1 0", "2 1 0"), "promises 2 vertices, and 3 follow"),
        (OFF.replace("3 1 0", "3 0 0"), "promises 0 faces, and 1 follow"),
    ] {
        let loaded = load("a.off", text);
        assert_eq!(loaded.positions(), TRIANGLE);
        loaded.assert_warns(warning);
    }
    assert_rejected("a.off", "OFF BINARY\n", "binary OFF");
    assert_rejected("a.off", "OFF\n9999999999 1 0", "line 2: 9999999999 vertices");
}

#[test]
fn the_columns_of_a_point_list_are_told_by_their_values() {
    let normal = Some(Vec3::new(0.0, -0.6, 0.8));
    for (name, columns, expected) in [
        ("a.xyz", "", (None, None)),
        ("a.xyz", "17", (None, None)),
        ("a.xyz", "255 0 0", (RED, None)),
        ("a.xyz", "1 0 0", (RED, None)),
        ("a.xyz", "0 -0.6 0.8", (None, normal)),
        ("a.xyz", "255 0 0 255", (RED, None)),
        ("a.xyz", "1.0 0 0 1.0", (RED, None)),
        ("a.xyz", "255 0 0 3", (RED, None)),
        ("a.xyz", "255 0 0 0 0 1", (RED, Some(Vec3::Z))),
        ("a.pts", "90 255 0 0", (RED, None)),
        ("a.xyz", "255 0 0 0 -0.6 0.8", (RED, normal)),
        ("a.txt", "0 -0.6 0.8 255 0 0", (RED, normal)),
    ] {
        let loaded = load(name, format!("0 0 0 {columns}\n1 0 0 {columns}\n0 1 0 {columns}\n"));
        let corner = loaded.corners()[0];
        assert_eq!((loaded.positions(), (corner.color, corner.normal)), (TRIANGLE.to_vec(), expected), "{columns}");
    }
}

#[test]
fn the_columns_of_a_point_list_are_told_by_their_names() {
    for (text, color) in [
        ("//X Y Z R G B Intensity\n4 5 6 255 0 0 99", RED),
        ("z,x,y,remark\n6,4,5,on the roof", None),
        (",x,y,z\n0,4,5,6", None),
        ("x;y;z;intensity;return number;class\n4;5;6;200;1;2", None),
    ] {
        let loaded = load("a.xyz", text);
        assert_eq!((loaded.positions(), loaded.corners()[0].color), (vec![[4.0, 5.0, 6.0]], color), "{text}");
    }
    let gap = load("a.csv", "x,y,z,i\n,1,2,3\n4,5,6,7\n4,5,6,7");
    assert_eq!(gap.positions(), [[4.0, 5.0, 6.0]; 2]);
    gap.assert_warns("line 2");
    assert_eq!(load("a.xyz", "4 5 6\n4 5 6\n3.4e38 0 0").positions(), [[4.0, 5.0, 6.0]; 2]);
}

#[test]
fn point_lists_read_the_same_in_every_form() {
    let clean = load("a.pts", PTS);
    assert_eq!((clean.positions(), clean.corners()[2].color), (TRIANGLE.to_vec(), RED));
    for (form, text) in [
        ("commas and a header", format!("//X,Y,Z,I,R,G,B\n{}", PTS.replace(' ', ","))),
        ("commas and spaces", PTS.replace(' ', ", ")),
        ("semicolons and decimal commas", PTS.replace(' ', ",0;")),
        ("tabs and CRLF", PTS.replace(' ', "\t").replace('\n', "\r\n")),
    ] {
        load("a.pts", text).assert_same_as(&clean, form);
    }
    load("a.pts", PTS.replace("1\n0 1", "5\n0 1")).assert_warns("4 of its 7 points are missing");
    load("a.pts", &PTS[..PTS.len() - 5]).assert_warns("line 5: it has 5 numbers, where 7 are needed");
    assert_eq!(load("a.xyz", "500000.001 5400000.002 3").positions(), [[500_000.001, 5_400_000.002, 3.0]]);
    assert_rejected("water.xyz", "3\nwater\nO 0 0 0\nH 1 0 0\nH 0 1 0", "no line holds a point");
}
