//! MTL libraries and their textures.

use super::*;
use crate::scene::material::{AlphaMode, Wrap};

pub const MODEL: &str = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nusemtl m\nf 1/1 2/2 3/3\n";
pub const EVERY_STATEMENT: &str = "newmtl m\nKa 1 1 1\nKd 0.5\nKs 1 0 0\nKe 0 1 0\nNs 30\nNi 1.4\nd 1\nTr 0\nillum 2\nPr 0.3\nPm 1\n\
    Ps 1\nmap_Kd -s 2 2 -o 1 -clamp on t.png\nmap_d t.png\nmap_Ke t.png\nmap_Pr t.png\nbump t.png -bm 2\n";

const GREY: [u8; 4] = [90, 90, 90, 255];

fn with_image(statements: &str, pixels: &[[u8; 4]]) -> Loaded {
    let library = format!("newmtl m\n{statements}");
    let image = png(pixels);
    let grey = png(&[GREY]);
    load_all(&[
        ("a.obj", MODEL.as_bytes()),
        ("a.mtl", library.as_bytes()),
        ("t.png", &image),
        ("Maps/old wood.png", &grey),
    ])
}

fn material(statements: &str) -> Material {
    with_image(statements, &[GREY]).material().clone()
}

#[test]
fn colours_and_opacity() {
    let color = |statements| material(statements).base_color.to_array();
    assert_eq!(color("Kd 0.25"), [0.25, 0.25, 0.25, 1.0]);
    assert_eq!(color("\tkd 0,25 1 0 # note\r\nTr 0.25"), [0.25, 1.0, 0.0, 0.75]);
    assert_eq!(
        ["d 0.5\nTr 0.1", "Tr 0.1\nd 0.5", "d -halo 0.5", "Tr 1"].map(|statements| color(statements)[3]),
        [0.5, 0.5, 0.5, 1.0]
    );
    assert_eq!((material("d 0.5").alpha, material("d 1").alpha), (AlphaMode::Blend, AlphaMode::Opaque));
    with_image("Kd spectral a.rfl", &[GREY]).assert_warns("a.mtl: line 2: `spectral` is not a number");
}

#[test]
fn phong_values_become_physical_ones() {
    let converted = material("Ns 30\nKs 0.25 0.25 0\nKe 0 3 0\nNi 1.25");
    assert_eq!((converted.roughness, converted.metallic, converted.specular, converted.ior), (0.5, 0.0, 0.5, 1.25));
    assert_eq!((converted.specular_color, converted.emissive), (Vec3::new(1.0, 1.0, 0.0), 3.0 * Vec3::Y));
    let converted = material(EVERY_STATEMENT.split("map_").next().unwrap());
    assert_eq!((converted.roughness, converted.metallic), (0.3, 1.0));
    assert_eq!(material("Kd 0\nKs 0.9\nillum 5").metallic, 1.0);
    assert_eq!(material("Kd 0\nNi 1.5\nillum 7").transmission, 1.0);
}

#[test]
fn options_may_come_before_or_after_a_textures_name() {
    for statement in
        ["map_Kd -s 2 4 1 -o 0.5 0.25 -blendu off -clamp on t.png", "map_Kd -clamp on -s 2 4 t.png -o 0.5 0.25"]
    {
        let texture = &material(statement).textures[&Slot::BaseColor];
        // OBJ's (1, 1) goes to (2.5, 4.25), and both count v from the bottom.
        assert_eq!(texture.image_from_uv.transform_point2(Vec2::X), Vec2::new(2.5, -3.25));
        assert_eq!(texture.sampling.wrap, [Wrap::Clamp; 2]);
    }
}

#[test]
fn textures_are_found_by_the_paths_of_other_machines() {
    for name in ["Maps/old wood.png", r"maps\OLD WOOD.PNG", r#""C:\Users\me\Maps\old wood.png""#, "/home/me/t.png #old"]
    {
        assert_eq!(with_image(&format!("map_Kd -bm 1 {name}"), &[GREY]).texels(Slot::BaseColor), [GREY], "{name}");
    }
}

#[test]
fn maps_are_packed_as_gltf_has_them() {
    let cut_out = with_image("map_Kd Maps/old wood.png\nmap_d t.png", &[[0, 0, 0, 255], [255; 4]]);
    assert_eq!(cut_out.texels(Slot::BaseColor), [[90, 90, 90, 0], GREY]);
    assert_eq!((cut_out.material().alpha, material("map_d t.png").alpha), (AlphaMode::Mask(0.5), AlphaMode::Blend));
    let linked = with_image("map_Kd t.png\nmap_d t.png", &[GREY]);
    assert_eq!((linked.material().alpha, linked.texels(Slot::BaseColor)), (AlphaMode::Opaque, vec![GREY]));
    let packed = with_image("map_Pr Maps/old wood.png\nmap_Pm t.png", &[[255; 4]]);
    assert_eq!(packed.texels(Slot::MetallicRoughness), [[0, 90, 255, 255]]);
}

#[test]
fn a_colour_texture_takes_the_place_of_vertex_colours() {
    let model = MODEL.replace("v 0 0 0", "v 0 0 0 1 0 0");
    let has_colors = |library: &[u8]| {
        !load_all(&[("a.obj", model.as_bytes()), ("a.mtl", library), ("t.png", &png(&[GREY]))])
            .geometry()
            .colors
            .is_empty()
    };
    assert!(has_colors(b"newmtl m") && !has_colors(b"newmtl m\nmap_Kd t.png"));
}

#[test]
fn heights_become_normals_and_normals_stay() {
    let tilted = [150, 128, 250, 255];
    for keyword in ["norm", "bump", "map_Bump"] {
        let loaded = with_image(&format!("{keyword} -bm 2 t.png"), &[tilted]);
        assert_eq!((loaded.texels(Slot::Normal), loaded.material().normal_scale), (vec![tilted], 2.0));
        assert_eq!(loaded.geometry().tangents, [Vec4::new(1.0, 0.0, 0.0, 1.0); 3]);
    }
    // In an image 200 texels wide, a step from black to white rises by 2 texels. Measured over two texels, that is 45°.
    let step = [[[0, 0, 0, 255]; 100], [[255; 4]; 100]].concat();
    for keyword in ["bump", "disp"] {
        let normals = with_image(&format!("{keyword} t.png"), &step).texels(Slot::Normal);
        assert_eq!([normals[50], normals[100]], [[128, 128, 255, 255], [37, 128, 218, 255]]);
    }
}

#[test]
fn several_libraries_are_searched_for_names_in_any_encoding() {
    let model =
        [b"mtllib one.mtl my two.mtl\nv 0 0 0\nusemtl caf\xe9 #2\np 1\nusemtl caf\xe9 #1\np 1".as_slice()].concat();
    let one = "newmtl café #1\nKd 1".as_bytes();
    let two = "\u{feff}newmtl café #2\rKd 0".as_bytes();
    let loaded = load_all(&[("a.obj", &model), ("one.mtl", one), ("my two.mtl", two)]);
    assert_eq!(loaded.corners().iter().map(|corner| corner.base_color.x).collect::<Vec<_>>(), [0.0, 1.0]);
}

#[test]
fn a_missing_library_material_or_texture_gets_a_warning_and_a_default() {
    let no_library = load("a.obj", MODEL);
    assert_eq!((no_library.material().name.as_str(), no_library.warnings.len()), ("clay", 1));
    no_library.assert_warns("a.mtl");
    load_all(&[("a.obj", MODEL.as_bytes()), ("a.mtl", b"newmtl other")])
        .assert_warns("no library defines the material `m`");
    let no_texture = with_image("Kd 1 0 0\nmap_Kd gone.png", &[GREY]);
    assert_eq!(no_texture.material().base_color.truncate(), Vec3::X);
    no_texture.assert_warns("gone.png");
    let black_with_missing_map = with_image("Kd 0 0 0\nmap_Kd gone.png", &[GREY]);
    assert_eq!(black_with_missing_map.material().base_color, no_library.material().base_color);
}

#[test]
fn a_map_of_exponents_becomes_roughness() {
    let roughness = |statements| with_image(statements, &[[255; 4], [0, 0, 0, 255]]).texels(Slot::MetallicRoughness);
    // An exponent of 30 is a roughness of one half.
    assert_eq!(roughness("Ns 30\nmap_Ns t.png").iter().map(|texel| texel[1]).collect::<Vec<_>>(), [128, 255]);
    let files = [
        ("a.obj", MODEL.as_bytes()),
        ("a.mtl", b"# Blender 4.2 MTL File\nnewmtl m\nmap_Ns t.png"),
        ("t.png", &png(&[GREY])),
    ];
    assert_eq!(load_all(&files).texels(Slot::MetallicRoughness)[0][1], GREY[1]);
}

#[test]
fn a_transmission_filter_tints_glass_and_is_mayas_opacity() {
    let summary = |statements| (material(statements).base_color.to_array(), material(statements).transmission);
    assert_eq!(summary("Kd 0.5\nillum 7\nTf 0.1 0.4 0.2"), ([0.25, 1.0, 0.5, 1.0], 1.0));
    assert_eq!(summary("Kd 0.5\nillum 4\nTf 0.25"), ([0.5, 0.5, 0.5, 0.25], 0.0));
    for opaque in [
        "Kd 0.5\nillum 4\nTf 1 1 1",
        "Kd 0.5\nillum 2\nTf 1 0 0",
        "Kd 0.5\nillum 4\nTf 0",
        "Kd 0.5\nillum 4\nTf 0.1 0.1 0.2",
    ] {
        assert_eq!(summary(opaque), ([0.5, 0.5, 0.5, 1.0], 0.0));
    }
}

#[test]
fn a_lost_map_does_not_make_a_metal() {
    for statements in ["Pm 1\nmap_Pm gone.png", "Kd 0\nKs 1\nillum 3\nmap_Kd gone.png"] {
        assert_eq!(material(statements).metallic, 0.0);
    }
}

#[test]
fn udim_tiles_cover_their_own_squares() {
    let tiles = [[1, 0, 0, 255], [2, 0, 0, 255], [3, 0, 0, 255]].map(|texel| png(&[texel]));
    for (token, names) in [("<UDIM>", ["1001", "1002", "1011"]), ("<UVTILE>", ["u1_v1", "u2_v1", "u1_v2"])] {
        let library = format!("newmtl m\nmap_Kd t.{token}.png");
        let names = names.map(|number| format!("t.{number}.png"));
        let mut files = vec![("a.obj", MODEL.as_bytes()), ("a.mtl", library.as_bytes())];
        files.extend(names.iter().zip(&tiles).map(|(name, tile)| (name.as_str(), tile.as_slice())));
        let texture = load_all(&files).material().textures[&Slot::BaseColor].clone();
        let red_at = |[u, v]: [f32; 2]| {
            let at = (texture.image_from_uv.transform_point2(Vec2::new(u, 1.0 - v)) * 2.0).as_uvec2();
            texture.image.decode().unwrap()[(at.x, at.y)][0]
        };
        assert_eq!([[0.5, 0.5], [1.5, 0.5], [0.5, 1.5]].map(red_at), [1, 2, 3]);
    }
}
