//! The commands that print reports: `bench`, `info`, `presets` and `render --dump-frame`.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn json(arguments: &str) -> Value {
    serde_json::from_str(&Sandbox::new().run(arguments)).unwrap()
}

#[test]
fn bench_times_the_frame_and_redraws_the_shadow_map() {
    let report = json("bench tetrahedron.obj --size 64x64 --frames 3 --json --validate");
    let [min, median, max] = ["min", "median", "max"].map(|key| report["frame_ms"][key].as_f64().unwrap());
    assert!(0.0 < min && min <= median && median <= max);
    assert_eq!((&report["frames"], &report["size"]), (&json!(3), &json!([64, 64])));
    let passes = report["passes"].as_array().unwrap();
    assert!(passes.iter().any(|pass| pass["name"].as_str().unwrap().contains("shadow")), "{report}");
    assert!(passes.iter().all(|pass| pass["gpu_ms"].as_f64().unwrap() <= max), "{report}");
}

#[test]
fn bench_traces_each_pass_of_each_frame() {
    let sandbox = Sandbox::new();
    sandbox.run("bench tetrahedron.obj --size 8x8 --frames 2 --preset plain --trace trace.json");
    let trace: Value = serde_json::from_slice(&std::fs::read(sandbox.path("trace.json")).unwrap()).unwrap();
    let spans = trace["traceEvents"].as_array().unwrap().iter().filter(|event| event["ph"] == "X");
    let names: Vec<_> =
        spans.filter(|span| span["dur"].is_number()).map(|span| span["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["frame", "culling and recording", "forward", "tone map", "read-back"].repeat(2));
}

#[test]
fn bench_counts_what_is_drawn_and_what_is_culled() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "two.toml",
        "camera.eye = [0, 2, 5]\nnode = [{ shape = 'plane' }, { shape = 'box', translation = [99, 0, 0] }]",
    );
    let bench = "bench two.toml --size 8x8 --frames 1 --preset plain";
    let report: Value = serde_json::from_str(&sandbox.run(&format!("{bench} --json"))).unwrap();
    let counts = ["objects_drawn", "objects_culled", "triangles_drawn", "triangles_culled"].map(|key| &report[key]);
    assert_eq!(counts, [1, 1, 2, 12]);
    let text = sandbox.run(bench);
    assert!(text.contains("objects") && text.contains("1 drawn, 1 culled") && text.contains("2 drawn, 12 culled"));
}

#[test]
fn info_counts_the_contents_of_a_model() {
    let report = json("info tetrahedron.obj --json");
    assert_eq!((&report["triangles"], &report["lights"]), (&json!(4), &json!(0)));
    assert_eq!(report["bounds"], json!([[0.0, 0.0, 0.0], [1.0, 2.0, 3.0]]));
    let text = Sandbox::new().run("info tetrahedron.obj --up-axis z");
    assert!(text.lines().any(|line| line.split_whitespace().eq(["size", "1,3,2"])), "{text}");
}

#[test]
fn a_device_that_info_lists_can_be_chosen() {
    let report = json("info --json");
    let device = report["devices"].as_array().unwrap().iter().find(|device| device["unusable"].is_null()).unwrap();
    let bench = json(&format!("bench square.toml --size 8x8 --frames 1 --json --device {}", device["index"]));
    assert_eq!(&bench["device"], device);
}

#[test]
fn a_printed_preset_is_a_preset_file() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("presets").lines().any(|line| line.starts_with("plain ") && line.contains("no shadows")));
    let plain = sandbox.run("presets plain");
    assert!(plain.contains("tonemap.operator = \"none\""));
    sandbox.write("mine.toml", &plain);
    assert_eq!(sandbox.run("presets mine.toml"), plain);
}

#[test]
fn dump_frame_lists_passes_and_their_barriers() {
    let dump = Sandbox::new().run("render tetrahedron.obj --size 32x32 --dump-frame -o out.png");
    assert!(dump.lines().any(|line| line.starts_with("shadow")) && dump.contains("\n    barrier: "), "{dump}");
}

#[test]
fn dump_frame_counts_primitives_under_statistics_and_names_every_resource() {
    let sandbox = Sandbox::new();
    let dump = |more| sandbox.run(&format!("render --size 8x8 --preset plain --dump-frame -o out.png {more}"));
    let counted = dump("square.toml --set debug.statistics=true");
    let under_forward = counted.lines().skip_while(|line| !line.starts_with("forward")).nth(1).unwrap();
    assert_eq!(under_forward, "    primitives: 2 given, 2 sent to clipping");
    assert!(!dump("square.toml").contains("primitives"));

    let unnamed = dump("slide.gltf");
    assert!(unnamed.contains("barrier: a material without a name") && !unnamed.contains("barrier: :"), "{unnamed}");
}

#[test]
fn the_doctor_checks_each_family_of_techniques() {
    let report = json("doctor --json --device lavapipe");
    let device = &report["devices"][0];
    assert_eq!([&report["ok"], &device["validated"]], [true, true], "{report}");
    let checks = device["checks"].as_array().unwrap();
    assert!(checks.len() > 20 && checks.iter().all(|check| check["status"] == "passed"), "{report}");
}
