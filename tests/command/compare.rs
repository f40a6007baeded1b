//! `glanz compare`: its measurements, its files, and its handling of bad presets and names.

use serde_json::{Value, json};

use crate::sandbox::{ROOF, Sandbox, Streams, expect_status};

const SQUARE: &str = "square.toml --size 32x32";

struct Comparison {
    /// The contents of `compare.json`.
    report: Value,
    table: String,
    errors: String,
}

fn compare(sandbox: &Sandbox, arguments: &str, status: i32) -> Comparison {
    let streams = expect_status(&mut sandbox.command(&format!("compare {arguments} -o new/out")), status);
    Comparison { report: sandbox.json("new/out/compare.json"), table: streams.stdout, errors: streams.stderr }
}

fn figures(report: &Value, key: &str) -> Vec<f64> {
    report["entries"].as_array().unwrap().iter().map(|entry| entry[key].as_f64().unwrap()).collect()
}

#[test]
fn the_figures_are_those_of_the_pictures_that_render_writes() {
    let sandbox = Sandbox::new();
    let scene = "tetrahedron.obj --size 48x32 --preset plain --set tonemap.exposure=1";
    let Comparison { report, table, .. } =
        compare(&sandbox, &format!("{scene} --presets msaa,pcf+fxaa --reference msaa --validate"), 0);
    let [reference, stacked] =
        ["msaa", "pcf --preset fxaa"].map(|presets| sandbox.render(&format!("{scene} --preset {presets}")));
    let squares: f64 = reference.iter().zip(stacked.iter()).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2)).sum();
    let rmse = (squares / (48.0 * 32.0 * 3.0)).sqrt() / 255.0;
    let [flips, errors] = ["flip", "rmse"].map(|key| figures(&report, key));
    assert_eq!([flips[0], errors[0]], [0.0; 2]);
    assert!(flips[1] > 0.0 && (errors[1] - rmse).abs() < 1e-12, "{report}");
    assert!(figures(&report, "gpu_ms").iter().all(|&ms| ms > 0.0));
    // Only three frames are timed if the first was slow, as it may be on a busy machine.
    assert!(figures(&report, "frames").iter().all(|frames| [3.0, 5.0].contains(frames)), "{report}");
    assert!(table.lines().any(|line| line.starts_with("pcf+fxaa") && line.contains(&format!("{rmse:.4}"))), "{table}");
    assert!(image::open(sandbox.path("new/out/compare.png")).is_ok());
    assert_eq!(sandbox.path("new/out").read_dir().unwrap().count(), 3);
}

#[test]
fn all_share_one_tone_mapping_and_background() {
    let sandbox = Sandbox::new();
    sandbox.write("bright.toml", "tonemap.exposure = 3");
    let options = "--preset agx --background transparent --presets aces,bright.toml+forward --reference neutral";
    let Comparison { report, errors, .. } = compare(&sandbox, &format!("{SQUARE} {options}"), 0);
    assert_eq!(figures(&report, "rmse"), [0.0; 2]);
    assert_eq!((&report["tonemap"]["operator"], &report["tonemap"]["exposure"]), (&json!("agx"), &json!(0.0)));
    assert!(errors.contains("warning: aces: its tonemap settings are left out"), "{errors}");
}

#[test]
fn the_shadow_output_is_compared_and_only_the_techniques_memory_is_counted() {
    let sandbox = Sandbox::new();
    sandbox.write("roof.toml", ROOF);
    sandbox.write("none.toml", "shadows.technique = 'none'");
    let options = "roof.toml --size 32x32 --presets none.toml,pcf,none.toml --reference pcf";
    let shadows = compare(&sandbox, &format!("{options} --aov shadow"), 0).report;
    // A quarter of the pixels differ by 1, which gives an RMSE of 0.5.
    let errors = figures(&shadows, "rmse");
    assert!((errors[0] - 0.5).abs() < 0.01 && errors[1] == 0.0 && shadows["aov"] == "shadow", "{shadows}");
    let memory = figures(&shadows, "memory_bytes");
    assert!(memory[0] < memory[1] && memory[0] == memory[2], "{memory:?}");
    assert_eq!(memory, figures(&compare(&sandbox, options, 0).report, "memory_bytes"));
}

#[test]
fn a_refused_preset_is_listed_and_the_rest_are_measured() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.toml", "shadows.filter = 'pfc'");
    let Comparison { report, table, errors } =
        compare(&sandbox, &format!("{SQUARE} --presets bad.toml,fxa,fxaa --reference msaa"), 1);
    for (index, reason) in ["bad.toml: line 1", "did you mean `fxaa`?"].into_iter().enumerate() {
        assert!(report["entries"][index]["refused"].as_str().unwrap().contains(reason) && table.contains(reason));
    }
    assert!(report["entries"][2]["flip"].is_number() && errors.contains("2 of 3"), "{errors}");
}

#[cfg(unix)]
#[test]
fn hostile_names_are_escaped() {
    const NAME: &str = "\"'><img\u{1b}=x><script>alert(1+1)<!--&lt;日本.toml";
    let sandbox = Sandbox::new();
    sandbox.write(NAME, "");
    sandbox.write(&format!("bad{NAME}"), "'</td><script>' = 1");
    let Comparison { report, table, .. } =
        compare(&sandbox, &format!("{NAME} --size 8x8 --presets {NAME},bad{NAME} --reference {NAME}"), 1);
    assert_eq!([&report["scene"], &report["entries"][0]["name"]], [NAME; 2]);
    assert!(!table.contains('\u{1b}'));
    let page = String::from_utf8(sandbox.read("new/out/compare.html")).unwrap();
    assert!(page.contains("&#34;&#39;&#62;&#60;img") && page.contains("&#38;lt;日本"));
    assert_eq!(["<script>", "<!--", "<img\u{1b}", "://"].map(|markup| page.matches(markup).count()), [1, 0, 0, 0]);
}

#[test]
fn a_failure_leaves_existing_files_unchanged() {
    let sandbox = Sandbox::new();
    sandbox.write("compare.json", "points.size = 3");
    let before = sandbox.list(".");
    for (options, status, advice) in [
        ("--presets compare.json --reference msaa -o .", 2, "is an input"),
        ("--presets msaa --reference qualty -o .", 2, "did you mean `quality`?"),
        ("--presets qualty --reference msaa -o .", 2, "did you mean `quality`?"),
        ("--presets msaa --aov shadow -o .", 2, "--reference"),
        ("--presets msaa,,fxaa -o .", 2, "name is missing"),
        ("--presets msaa --reference msaa --size 1x999999 -o .", 2, "pixels a side"),
        ("--presets msaa -o compare.json", 1, "the folder cannot be made"),
    ] {
        let Streams { stdout, stderr } =
            expect_status(&mut sandbox.command(&format!("compare {SQUARE} {options}")), status);
        assert!(stdout.is_empty() && stderr.contains(advice), "{options}: {stderr}");
        assert_eq!(sandbox.read("compare.json"), b"points.size = 3");
        assert_eq!(sandbox.list("."), before);
    }
}
