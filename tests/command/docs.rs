//! Runs every `glanz` line in the documentation's `sh` blocks, reduced to a few pixels and frames.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::sandbox::{Sandbox, expect_status};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The contents to use for an input file that a line names, by the end of its name.
const STUB_FILES: [(&str, &[u8]); 6] = [
    (".glb", include_bytes!("../../fuzz/seeds/gltf/rigged.glb")),
    (".gltf", include_bytes!("../../fuzz/seeds/gltf/textured.gltf")),
    (".stl", include_bytes!("../../fuzz/seeds/stl/text.stl")),
    ("list.txt", b"tetrahedron.obj"),
    ("views.json", br#"[{"name": "front", "eye": [0, 1, 9]}]"#),
    ("mine.toml", b"shadows.technique = 'none'"),
];

/// These are appended to each line, so that they override its own settings.
const CHEAP_SETTINGS: [&str; 4] =
    ["raytrace.samples=1", "raytrace.shadow_samples=1", "shadows.resolution=64", "occlusion.directions=8"];

pub fn pages() -> Vec<PathBuf> {
    let manual = Path::new(ROOT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let manual = manual.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    manual.chain(["README.md", "CONTRIBUTING.md"].map(|name| Path::new(ROOT).join(name))).collect()
}

/// The arguments of each `glanz` line, as written.
fn documented() -> Vec<String> {
    let mut found = Vec::new();
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap().replace("\\\n", " ");
        for block in text.split("```").skip(1).step_by(2) {
            let (language, code) = block.split_once('\n').unwrap();
            let lines: Vec<_> = code.lines().filter_map(arguments_of).collect();
            assert!(lines.is_empty() || !language.is_empty(), "{page:?}: mark this as `sh` or `text`:{block}");
            found.extend(lines.into_iter().filter(|_| language == "sh"));
        }
    }
    found
}

/// Extracts glanz's arguments from a line, dropping the programs around it, which may not be installed. GNU parallel's
/// `{}` is replaced by its first value.
fn arguments_of(line: &str) -> Option<String> {
    let (before, arguments) = line.split_once("glanz ")?;
    let end = [" | ", " > ", " ::: "].iter().filter_map(|mark| arguments.find(mark)).min().unwrap_or(arguments.len());
    (before.is_empty() || before.ends_with(' ')).then(|| arguments[..end].replace("{}", "1"))
}

/// Splits arguments as a shell does. A glob matches nothing in the sandbox, so it is turned into one file name.
fn words(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("printf '%s\\n' {arguments}")).current_dir(sandbox.path(""));
    expect_status(&mut shell, 0).stdout.lines().map(|word| word.replace('*', "any")).collect()
}

fn is_view(arguments: &str) -> bool {
    let others = ["render", "compare", "bench", "info", "doctor", "presets", "schema", "completions", "man"];
    !others.contains(&arguments.split(' ').next().unwrap())
}

/// Adds or changes options so that the command runs quickly.
fn make_cheap(words: &mut Vec<String>, is_view: bool) {
    let is_given = |option: &str| words.iter().any(|word| word == option);
    let options = [
        ("--size", Some("48x32")),
        ("--turntable", is_given("--turntable").then_some("1")),
        ("--fps", is_given("--fps").then_some("2")),
        ("--frames", (is_view || is_given("--frames")).then_some("2")),
    ];
    for (option, value) in options {
        let Some(value) = value else { continue };
        match words.iter().position(|word| word == option) {
            Some(index) => words[index + 1] = value.into(),
            None => words.extend([option, value].map(String::from)),
        }
    }
    words.extend(CHEAP_SETTINGS.map(|setting| format!("--set={setting}")));
    // The showcase compiles a pipeline for each of its many kinds of material, however small the picture is.
    words.iter_mut().filter(|word| *word == "showcase").for_each(|word| *word = "tetrahedron.obj".into());
}

fn run(arguments: &str, display: Option<&str>) {
    let sandbox = Sandbox::new();
    let mut words = words(&sandbox, arguments);
    for name in words.iter().flat_map(|word| word.split(',')) {
        if let Some((_, content)) = STUB_FILES.iter().find(|(ending, _)| name.ends_with(ending)) {
            assert!(Path::new(name).is_relative() && !name.contains(".."), "{name} is outside the working folder");
            sandbox.write(name, content);
        }
    }
    if is_view(arguments) || ["render", "compare", "bench"].contains(&&*words[0]) {
        make_cheap(&mut words, is_view(arguments));
    }
    let output = sandbox.command("").args(words).envs(display.map(|name| ("DISPLAY", name))).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !errors.contains("warning:"), "glanz {arguments}\n{errors}");
}

#[test]
fn every_command_without_a_window_runs() {
    let lines: Vec<_> = documented().into_iter().filter(|line| !is_view(line)).collect();
    assert!(lines.len() >= 10, "{lines:?}");
    lines.iter().for_each(|line| run(line, None));
}

#[cfg(all(feature = "viewer", target_os = "linux"))]
#[test]
fn every_command_with_a_window_runs() {
    let lines: Vec<_> = documented().into_iter().filter(|line| is_view(line)).collect();
    assert!(lines.len() >= 2, "{lines:?}");
    let server = crate::xvfb::Xvfb::start();
    lines.iter().for_each(|line| run(line, Some(&server.display)));
}
