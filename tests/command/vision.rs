//! Checks cameras in OpenCV's convention against an independent implementation of its projection formula.

use std::f64::consts::TAU;

use glam::{DAffine3, DMat4, DQuat, DVec2, DVec3};
use serde_json::json;

use crate::sandbox::{Sandbox, expect_status};

const INTRINSICS: [f64; 4] = [210.0, 190.0, 70.3, 66.8];
/// Test points in camera space.
const POINTS: [DVec3; 3] = [DVec3::new(-0.41, -0.33, 2.0), DVec3::new(0.93, -0.48, 3.1), DVec3::new(0.37, 0.71, 5.3)];

fn world_from_camera() -> DAffine3 {
    DAffine3::from_rotation_translation(DQuat::from_scaled_axis(DVec3::new(2.1, -0.7, 0.4)), DVec3::new(3.0, -1.0, 8.0))
}

fn rows(matrix: DAffine3) -> [[f64; 4]; 4] {
    DMat4::from(matrix).transpose().to_cols_array_2d()
}

fn pixel_of(in_camera: DVec3) -> DVec2 {
    let [fx, fy, cx, cy] = INTRINSICS;
    DVec2::new(fx * in_camera.x / in_camera.z + cx, fy * in_camera.y / in_camera.z + cy)
}

/// A red, a green and a blue disc, centred on the points. Each is parallel to the image plane, so its centre projects
/// to the centroid of its image.
fn discs() -> Sandbox {
    let disc = |(channel, point): (usize, &DVec3)| {
        let rim = (0..64).map(|step| DVec2::from_angle(f64::from(step) * TAU / 64.0).extend(0.0) * 0.1 * point.z);
        let corners: Vec<_> =
            rim.map(|offset| world_from_camera().transform_point3(point + offset).to_array()).collect();
        let color = DVec3::AXES[channel].to_array();
        format!(
            "[[node]]\nname = 'disc {channel}'\nmesh = {{ mode = 'triangle-fan', positions = {corners:?} }}\n\
             material = {{ unlit = true, double_sided = true, color = {color:?} }}\n"
        )
    };
    let sandbox = Sandbox::new();
    let nodes: String = POINTS.iter().enumerate().map(disc).collect();
    sandbox.write("discs.toml", format!("background = 'black'\nenvironment = 'none'\n{nodes}"));
    sandbox
}

fn camera_options() -> String {
    let listed = |numbers: &[f64]| numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
    format!(
        "--size 160x120 --intrinsics {} --pose {}",
        listed(&INTRINSICS),
        listed(rows(world_from_camera()).as_flattened())
    )
}

#[test]
fn known_points_land_within_a_twentieth_of_a_pixel() {
    let sandbox = discs();
    let render = "render discs.toml --preset plain --preset msaa --validate";
    sandbox.run(&format!("{render} {} -o pose.exr --write-camera written.json", camera_options()));
    let [fx, fy, cx, cy] = INTRINSICS;
    let k = [[fx, 0.0, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]];
    let extrinsics = &rows(world_from_camera().inverse())[..3];
    let typed = json!({ "name": "typed", "size": [160, 120], "K": k, "camera_from_world": extrinsics });
    sandbox.write("cameras.json", [sandbox.read("written.json"), typed.to_string().into()].concat());
    sandbox.run(&format!("{render} --cameras cameras.json -o {{camera}}.exr"));

    let matrix: [[f64; 4]; 3] =
        serde_json::from_value(sandbox.json("written.json")["pixel_from_world"].take()).unwrap();
    for (channel, point) in POINTS.into_iter().enumerate() {
        let in_world = world_from_camera().transform_point3(point).extend(1.0);
        let projected = DVec3::from(matrix.map(|row| in_world.dot(row.into())));
        assert!((projected.truncate() / projected.z).distance(pixel_of(point)) < 1e-9);
        for name in ["pose.exr", "0000.exr", "typed.exr"] {
            let picture = image::open(sandbox.path(name)).unwrap().into_rgb32f();
            let weighted = |(x, y, pixel): (u32, u32, &image::Rgb<f32>)| {
                DVec3::new(x.into(), y.into(), 1.0) * f64::from(pixel[channel])
            };
            let sum: DVec3 = picture.enumerate_pixels().map(weighted).sum();
            let error = (sum.truncate() / sum.z).distance(pixel_of(point));
            assert!(error < 0.05, "{name}: point {channel} is {error} pixels off");
        }
    }
}

#[test]
fn an_invalid_camera_is_reported_with_its_index_and_its_error() {
    let sandbox = Sandbox::new();
    let still = "[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 5]]";
    for (text, message) in [
        ("[]".into(), "it holds no camera"),
        ("[\n{eye".into(), "line 2"),
        (r#"[{"eye": [0, 0, 1]}, {"eyes": [0, 0, 1]}]"#.into(), "camera 1: unknown field `eyes`"),
        (r#"{"fov": 40}"#.into(), "camera 0: it needs either `eye`"),
        (r#"{"eye": [0, 0, 1], "name": "../up"}"#.into(), "no slashes"),
        (r#"{"eye": [0, 0, 1], "K": [[9, 1, 4], [0, 9, 4], [0, 0, 1]]}"#.into(), "`K` must be"),
        (format!(r#"{{"world_from_camera": {still}, "camera_from_world": {still}}}"#), "not the inverse"),
    ] {
        sandbox.write("cameras.json", &text);
        let errors =
            expect_status(&mut sandbox.command("render square.toml --cameras cameras.json -o {frame}.png"), 1).stderr;
        assert!(errors.starts_with("error: cameras.json: ") && errors.contains(message), "{text}: {errors}");
    }
}

#[test]
fn every_aov_of_one_render_agrees_with_the_camera_and_the_names() {
    let sandbox = discs();
    let outputs = ["depth", "position", "normal", "albedo", "uv", "id"].map(|kind| format!("--aov {kind}={kind}.npy"));
    let camera = camera_options();
    let outputs = outputs.join(" ");
    sandbox.render(&format!("discs.toml --preset plain --preset msaa {camera} {outputs} --aov id=id.exr"));
    let words = |name: &str, header: &str| {
        let file = sandbox.read(name);
        assert!(String::from_utf8_lossy(&file[..128]).contains(header), "{name}");
        file[128..].as_chunks::<4>().0.to_vec()
    };
    let floats = |name, shape| -> Vec<f64> {
        let words = words(name, &format!("'<f4', 'fortran_order': False, 'shape': (120, 160{shape})"));
        words.into_iter().map(|word| f32::from_le_bytes(word).into()).collect()
    };
    let ids = words("id.npy", "'<i4'");
    let names = sandbox.json("id.json");
    let ids_in_exr = image::open(sandbox.path("id.exr")).unwrap().into_rgb32f();
    let depths = floats("depth.npy", "");
    let vectors = ["position.npy", "normal.npy", "albedo.npy"].map(|name| floats(name, ", 3"));
    assert_eq!(floats("uv.npy", ", 2").len(), 2 * depths.len());
    let mut counts = [0; 3];
    for (index, id) in ids.into_iter().map(i32::from_le_bytes).enumerate() {
        let [position, normal, albedo] = vectors.each_ref().map(|values| DVec3::from_slice(&values[3 * index..]));
        let (x, y) = (index as u32 % 160, index as u32 / 160);
        assert_eq!(ids_in_exr[(x, y)][0], id as f32);
        if id == 0 {
            assert_eq!((depths[index], position, normal), (0.0, DVec3::ZERO, DVec3::ZERO));
            continue;
        }
        let disc: usize = names[id.to_string()].as_str().unwrap().strip_prefix("disc ").unwrap().parse().unwrap();
        let in_camera = world_from_camera().inverse().transform_point3(position);
        assert!(pixel_of(in_camera).distance(DVec2::new(x.into(), y.into())) < 0.05, "({x}, {y}) holds {in_camera}");
        assert!((depths[index] - POINTS[disc].z).abs() < 1e-4 && albedo == DVec3::AXES[disc]);
        assert!(normal.abs_diff_eq(-world_from_camera().z_axis, 1e-3), "{normal}");
        counts[disc] += 1;
    }
    // Each disc projects to an ellipse whose semi-axes are a tenth of the focal lengths, which covers 1253 pixels.
    assert!(counts.iter().all(|count| (1230..1275).contains(count)), "{counts:?}");
}
