//! The core textures of a material, and the texture filters.

use glam::{Vec3, vec3};

use crate::common::{FROM_ABOVE, Frame, TestRenderer, assert_close, quoted, scene};

/// An RGBA8 image.
struct Texels<'a> {
    width: u32,
    bytes: &'a [u8],
}

/// Renders the plane with one texture in `slot` and these other `material_keys`, under `light`.
fn textured(
    renderer: &mut TestRenderer,
    slot: &str,
    Texels { width, bytes }: Texels,
    material_keys: &str,
    light: &str,
    changes: &[&str],
) -> Frame {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("texture.png");
    image::RgbaImage::from_raw(width, bytes.len() as u32 / 4 / width, bytes.to_vec()).unwrap().save(&file).unwrap();
    let node = format!(
        "node = [{{ shape = 'plane', material = {{ textures.{slot} = {}, {material_keys} }} }}]",
        quoted(&file)
    );
    renderer.linear(&scene(&[FROM_ABOVE, light, &node]), 8, changes)
}

#[test]
fn colour_is_decoded_from_srgb_with_the_first_texel_at_the_top_left() {
    let texels = [188, 0, 0, 255, 0, 188, 0, 255, 0, 0, 188, 255, 255, 255, 255, 0];
    let frame = textured(
        &mut TestRenderer::new(),
        "color",
        Texels { width: 2, bytes: &texels },
        "unlit = true, alpha_cutoff = 0.5",
        "",
        &["textures.filter=nearest"],
    );
    for (pixel, axis) in [frame.at(0, 0), frame.at(7, 0), frame.at(0, 7)].into_iter().zip(Vec3::AXES) {
        assert_close(pixel.truncate(), axis * 0.5029, 0.01, axis);
    }
    assert_eq!(frame.at(7, 7).w, 0.0, "a masked texel leaves a hole");
}

#[test]
fn mips_average_what_the_other_filters_alias() {
    // The stripes repeat once per pixel, with black under every pixel's centre.
    let texels: Vec<u8> = (0..64 * 64).flat_map(|i| [if (2..6).contains(&(i % 8)) { 0 } else { 255 }; 4]).collect();
    let mut renderer = TestRenderer::new();
    for (filter, expected) in
        [("nearest", 0.0), ("bilinear", 0.0), ("trilinear", 0.5), ("model", 0.5), ("anisotropic", 0.5)]
    {
        let found = textured(
            &mut renderer,
            "color",
            Texels { width: 64, bytes: &texels },
            "unlit = true",
            "",
            &[&format!("textures.filter={filter}")],
        )
        .centre()
        .x;
        assert!((found - expected).abs() < 0.05, "{filter}: {found}");
    }
}

#[test]
fn a_normal_map_tilts_right_and_up_the_image() {
    let light = "light = [{ type = 'directional', direction = [-2, -2, 1], intensity = 3.14159265 }]";
    let frame = textured(
        &mut TestRenderer::new(),
        "normal",
        Texels { width: 1, bytes: &[191, 159, 234, 255] },
        "specular = [0, 0, 0]",
        light,
        &[],
    );
    let tilt = (vec3(191.0, 159.0, 234.0) / 127.5 - 1.0).normalize();
    assert_close(
        frame.centre(),
        Vec3::splat(vec3(tilt.x, tilt.z, -tilt.y).dot(vec3(2.0, 2.0, -1.0) / 3.0)),
        0.005,
        "lit",
    );
}

#[test]
fn data_textures_equal_their_factors() {
    let mut renderer = TestRenderer::new();
    let light = "ambient = [0.5, 0.5, 0.5]\nlight = [{ type = 'point', position = [0, 1, 0] }]";
    let cases = [
        ("metallic_roughness", "metallic = 0.8, roughness = 0.4"),
        ("emissive", "emissive = [0.0331, 0.1329, 0.6038]"),
        ("clearcoat", "clearcoat = 0.2"),
        ("sheen", "sheen = [0.0331, 0.1329, 0.6038]"),
    ];
    for (slot, factors) in cases {
        let mapped = textured(
            &mut renderer,
            slot,
            Texels { width: 1, bytes: &[51, 102, 204, 255] },
            "color = [0.5, 0.2, 0.1]",
            light,
            &[],
        );
        let node = format!("node = [{{ shape = 'plane', material = {{ color = [0.5, 0.2, 0.1], {factors} }} }}]");
        assert_eq!(
            mapped.fraction_differing(&renderer.linear(&scene(&[FROM_ABOVE, light, &node]), 8, &[]), 0.005),
            0.0,
            "{slot}"
        );
    }
}

#[test]
fn an_occlusion_texture_dims_only_indirect_light() {
    let light = "ambient = [100, 0, 0]\nlight = [{ type = 'directional', direction = [0, -1, 0], color = [0, 1, 0], intensity = 314.159 }]";
    let frame = textured(
        &mut TestRenderer::new(),
        "occlusion",
        Texels { width: 1, bytes: &[102, 0, 0, 255] },
        "color = [0.01, 0.01, 0.01], specular = [0, 0, 0]",
        light,
        &[],
    );
    assert_close(frame.centre(), vec3(0.4, 1.0, 0.0), 0.01, "occluded");
}

#[test]
fn a_texture_wider_than_any_device_allows_is_scaled_down() {
    let texels: Vec<u8> = (0..40_000).flat_map(|x| [if x < 20_000 { 255 } else { 0 }; 4]).collect();
    let frame = textured(
        &mut TestRenderer::new(),
        "color",
        Texels { width: 40_000, bytes: &texels },
        "unlit = true",
        "",
        &["textures.filter=bilinear"],
    );
    assert_eq!((frame.at(1, 1).x, frame.at(6, 1).x), (1.0, 0.0));
}

#[test]
fn three_maps_packed_into_two_give_the_same_picture_in_less_memory() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, side: u32, texel: fn(u8, u8) -> [u8; 4]| {
        let step = |along: u32| (along * 4 / side * 60) as u8;
        image::RgbaImage::from_fn(side, side, |x, y| texel(step(x), step(y)).into())
            .save(folder.path().join(name))
            .unwrap();
        quoted(&folder.path().join(name))
    };
    let color = file("color.png", 256, |x, y| [200, x, y, 40]);
    let normal = file("normal.png", 256, |x, y| [100 + x / 4, 100 + y / 4, 240, 90]);
    let mut renderer = TestRenderer::new();
    for changes in [&[][..], &["pipeline=deferred"], &["textures.relief=none"], &["pipeline=raytrace"]] {
        // A map of another size cannot be packed.
        let [(packed, packed_bytes), (separate, separate_bytes)] = [256, 252].map(|side| {
            let metal_rough = file("metal_rough.png", side, |x, y| [0, 70 + x, y, 255]);
            let maps = format!("color = {color}, normal = {normal}, metallic_roughness = {metal_rough}");
            let node =
                format!("node = [{{ shape = 'plane', material = {{ metallic = 1, textures = {{ {maps} }} }} }}]");
            let light = "light = [{ type = 'directional', direction = [0.3, -1, 0.2] }]";
            let changes = [changes, &["textures.filter=nearest"]].concat();
            let scene = scene(&[FROM_ABOVE, light, &node]);
            // It takes a few frames until the previous scene's images are destroyed.
            let frame = (0..4).map(|_| renderer.linear(&scene, 8, &changes)).last().unwrap();
            (frame, renderer.report().memory_bytes)
        });
        assert_eq!(packed.fraction_differing(&separate, 0.002), 0.0, "{changes:?}");
        assert!(
            !changes.is_empty() || packed_bytes + 252 * 252 * 4 < separate_bytes,
            "{packed_bytes} and {separate_bytes}"
        );
    }
}
