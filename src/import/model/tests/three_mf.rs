//! 3MF.

use super::archives::zip;
use super::gltf_builder::TRIANGLE;
use super::*;
use crate::scene::material::{AlphaMode, Wrap};
use crate::scene::mesh::Topology;

pub const PAINTED: &str = include_str!("../../../../tests/import/painted.model");

fn package(part: &str) -> Vec<u8> {
    zip(&[("3D/3dmodel.model", part.as_bytes()), ("t.png", &png(&[[0, 0, 255, 255], [0, 0, 255, 0]]))])
}

fn edited(from: &str, to: &str) -> Loaded {
    assert!(PAINTED.contains(from));
    load("a.3mf", package(&PAINTED.replace(from, to)))
}

fn with_properties(properties: &str) -> Loaded {
    edited(r#"v3="2""#, &format!(r#"v3="2" {properties}"#))
}

#[test]
fn units_items_and_components_place_an_object() {
    let clean = load("a.3mf", package(PAINTED));
    assert_eq!(
        (clean.positions(), clean.graph.nodes[1].name.as_str(), clean.warnings.len()),
        (TRIANGLE.to_vec(), "tile", 0)
    );
    assert_eq!(edited(r#" unit="meter""#, "").positions()[1], [0.001, 0.0, 0.0]);
    assert_eq!(edited("meter", "inch").positions()[1], [0.0254, 0.0, 0.0]);
    // The component turns +X to +Y, and then the item moves it.
    let turned = r#"<component objectid="8" transform="0 1 0 -1 0 0 0 0 1 0 0 0"/>"#;
    let part = PAINTED
        .replace(r#"<component objectid="8"/>"#, &turned.repeat(2))
        .replace("1 0 0 0\"/></build>", "1 5 0 0\"/></build>");
    let twice = load("a.3mf", package(&part));
    assert_eq!((twice.positions()[1], twice.positions().len()), ([5.0, 1.0, 0.0], 6));
    assert!(twice.primitives().all(|primitive| std::ptr::eq(&*primitive.geometry, twice.geometry())));
}

#[test]
fn objects_may_be_in_other_parts_and_the_root_may_have_any_name() {
    let root = r#"<model unit="meter"><resources><object id="8"><components>
        <component p:path="/3D/Objects/my%20part.model" objectid="8"/></components></object></resources>
        <build><item objectid="8"/></build></model>"#;
    let relationships =
        r#"<Relationships><Relationship Target="/3D/top.model" Type="http://x/3dmodel"/></Relationships>"#;
    let files = [("_rels/.rels", relationships), ("3D/top.model", root), ("3D/Objects/my part.model", PAINTED)];
    let loaded = load("download", zip(&files.map(|(name, text)| (name, text.as_bytes()))));
    loaded.assert_same_as(&load("a.3mf", package(PAINTED)), "");
}

#[test]
fn every_kind_of_property_colours_a_triangle() {
    let own = with_properties("");
    assert_eq!(
        (own.material().name.as_str(), own.material().base_color),
        ("red & shiny", Vec4::new(1.0, 0.0, 0.0, 1.0))
    );
    let other = with_properties(r#"p1="1""#);
    assert_eq!((other.material().base_color.z, other.material().alpha), (1.0, AlphaMode::Blend));
    let colors = |properties| {
        Vec::from_iter(with_properties(properties).corners().iter().map(|corner| corner.color.unwrap().truncate()))
    };
    assert_eq!(colors(r#"pid="2" p1="0" p2="1" p3="0""#), [Vec3::Y, Vec3::X + Vec3::Y, Vec3::Y]);
    assert_eq!([colors(r#"pid="6" p1="0""#)[0], colors(r#"pid="7" p1="0""#)[0]], [Vec3::X, Vec3::Z]);
    // Where the texture is clear, the object's red or the green layer shows.
    for (properties, beneath) in [(r#"pid="4" p1="0""#, [255, 0, 0, 255]), (r#"pid="5" p1="0""#, [0, 255, 0, 255])] {
        let textured = with_properties(properties);
        assert_eq!(textured.texels(Slot::BaseColor), [[0, 0, 255, 255], beneath]);
        assert_eq!(textured.corners()[0].uv, Some(Vec2::new(0.25, 0.0)));
        assert_eq!(textured.material().textures[&Slot::BaseColor].sampling.wrap, [Wrap::Clamp, Wrap::Repeat]);
    }
}

#[test]
fn beams_are_lines() {
    let lattice = edited(r#"<triangle v1="0" v2="1" v3="2"/>"#, r#"<b:beam v1="0" v2="2"/>"#);
    assert_eq!((lattice.geometry().topology, lattice.positions()), (Topology::Lines, vec![TRIANGLE[0], TRIANGLE[2]]));
}

#[test]
fn flaws_in_3mf_are_warnings() {
    for (loaded, warning) in [
        (
            edited("</triangles>", r#"<triangle v1="0" v2="1" v3="3"/></triangles>"#),
            "3D/3dmodel.model, line 15: vertex index 3",
        ),
        (edited("</components>", r#"<component objectid="9"/></components>"#), "object 9 is one of its own components"),
        (edited("</build>", r#"<item objectid="77"/></build>"#), "there is no object 77"),
        (
            edited("</build>", r#"<item p:path="/gone.model" objectid="1"/></build>"#),
            "gone.model: the archive holds no such",
        ),
        (edited("</build>\n</model>", ""), "the XML is cut short"),
        (
            edited(r#"requiredextensions="m""#, r#"requiredextensions="v" xmlns:v="volumetric""#),
            "without the extension `volumetric`",
        ),
        (with_properties(r#"pid="2" p1="9""#), "group 2 has no property 9"),
    ] {
        assert_eq!(loaded.positions(), TRIANGLE);
        loaded.assert_warns(warning);
    }
    assert_rejected("a.3mf", PAINTED, "a 3MF file is a zip archive");
}

#[test]
fn components_that_multiply_are_refused() {
    let level = |id| {
        format!(
            r#"<object id="{id}"><components>{}</components></object>"#,
            format!(r#"<component objectid="{}"/>"#, id - 1).repeat(4)
        )
    };
    let part = PAINTED.replace("</resources>", &((10..40).map(level).collect::<String>() + "</resources>"));
    assert_rejected(
        "a.3mf",
        package(&part.replace(r#"item objectid="9""#, r#"item objectid="39""#)),
        "nodes and instances is over the limit",
    );
}

#[test]
fn components_nest_to_a_limit_in_whatever_order_they_are_used() {
    let level =
        |id| format!(r#"<object id="{id}"><components><component objectid="{}"/></components></object>"#, id - 1);
    let items: String = (10..200).step_by(50).map(|id| format!(r#"<item objectid="{id}"/>"#)).collect();
    let part = PAINTED.replace("</resources>", &((10..200).map(level).collect::<String>() + "</resources>"));
    load("a.3mf", package(&part.replace("</build>", &(items + "</build>")))).assert_warns("more than 64 levels deep");
}
