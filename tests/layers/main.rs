//! Holds the layering that `docs/architecture.md` draws: every import points down.

mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use imports::{Import, imports, read_sources};

/// Each layer, from the bottom up, with the layers that it may import.
const LAYERS: &[(&str, &[&str])] = &[
    ("base", &[]),
    ("geometry", &["base"]),
    ("picture", &["base"]),
    ("settings", &["base", "geometry"]),
    ("scene", &["base", "geometry", "picture", "settings"]),
    ("gpu", &["base", "picture"]),
    ("prepare", &["base", "geometry", "picture", "settings", "scene", "gpu::shaders"]),
    ("cpu", &["base", "geometry", "picture", "settings", "scene", "gpu::shaders", "prepare"]),
    ("render", &["base", "geometry", "picture", "settings", "scene", "gpu", "prepare"]),
    ("import", &["base", "geometry", "picture", "settings", "scene"]),
    ("export", &["base", "geometry", "picture", "settings", "scene"]),
    (
        "api",
        &["base", "geometry", "picture", "settings", "scene", "gpu", "prepare", "cpu", "render", "import", "export"],
    ),
    ("unstable", &["gpu", "render"]),
    // The command is a crate of its own, so the compiler confines it to the public API.
    ("app", &[]),
];

/// The modules of `render`, from the bottom up. Each may import those before it.
const RENDER_LAYERS: &[&str] = &[
    "assets",
    "draw",
    "pass_log",
    "pending_report",
    "passes",
    "missing_features",
    "prepared_frame",
    "pass_order",
    "cpu_timer",
    "scene_renderer",
    "readback",
    "tiling",
    "present",
    "viewer",
    "vulkan_backend",
];

/// Returns why an import is not allowed, if it is not.
fn violation(Import { from, to }: &Import) -> Option<&'static str> {
    let from: Vec<_> = from.iter().map(String::as_str).collect();
    let to: Vec<_> = to.iter().map(String::as_str).collect();
    match (&from[..], &to[..]) {
        (["render", "passes", a, ..], ["render", "passes", b, ..]) if a != b => Some("a pass imports another pass"),
        (["render", a, ..], ["render", b, ..]) => {
            match [a, b].map(|name| RENDER_LAYERS.iter().position(|layer| layer == name)) {
                [Some(from), Some(to)] => (to > from).then_some("it points up"),
                _ => Some("a module is missing from RENDER_LAYERS"),
            }
        }
        ([a, ..], [b, ..]) if a != b => match LAYERS.iter().find(|(name, _)| name == a) {
            Some((_, allowed)) => {
                let is_allowed = allowed.iter().any(|path| to.starts_with(&Vec::from_iter(path.split("::"))));
                (!is_allowed).then_some("it points up, or to a layer that this one must not know")
            }
            None => Some("a folder is missing from LAYERS"),
        },
        _ => None,
    }
}

/// Returns the modules that lie on a cycle of imports between siblings.
fn modules_on_cycles(imports: &[Import], sources: &BTreeMap<String, String>) -> BTreeSet<String> {
    let is_module = |path: &String| [".rs", "/mod.rs"].iter().any(|end| sources.contains_key(&format!("{path}{end}")));
    let mut edges = BTreeSet::new();
    for Import { from, to } in imports {
        if let Some(fork) = from.iter().zip(to).position(|(a, b)| a != b) {
            edges.insert([from, to].map(|path| path[..=fork].join("/")));
        }
    }
    edges.retain(|[_, to]| is_module(to));
    // An edge cannot be on a cycle if nothing leads to its start, or away from its end.
    loop {
        let [starts, ends] = [0, 1].map(|side| BTreeSet::from_iter(edges.iter().map(|edge| edge[side].clone())));
        let count = edges.len();
        edges.retain(|[from, to]| ends.contains(from) && starts.contains(to));
        if edges.len() == count {
            return starts;
        }
    }
}

fn problems(sources: &BTreeMap<String, String>) -> Vec<String> {
    let imports = imports(sources);
    let violations = imports.iter().filter_map(|import| {
        Some(format!("{} imports {}: {}", import.from.join("::"), import.to.join("::"), violation(import)?))
    });
    violations
        .chain(modules_on_cycles(&imports, sources).iter().map(|module| format!("{module} is on a cycle")))
        .collect()
}

fn sources() -> BTreeMap<String, String> {
    read_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"))
}

#[test]
fn every_import_points_down_and_no_modules_form_a_cycle() {
    let problems = problems(&sources());
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn wrong_imports_are_found_however_they_are_written() {
    let mut sources = sources();
    let additions = [
        ("render/draw/view.rs", "use crate::render::passes::fxaa;", "render::draw::view imports render::passes::fxaa"),
        ("render/assets/mesh.rs", "use super::super::{draw::View};", "mesh imports render::draw::view::View"),
        ("render/passes/bloom.rs", "fn f() { super::fxaa::apply() }", "a pass imports another pass"),
        ("render/passes/fxaa.rs", "use crate::render::prepared_frame::*;", "fxaa imports render::prepared_frame"),
        ("scene/light.rs", "use crate::{Error, Renderer};", "scene::light imports api::renderer::Renderer"),
        ("prepare/lights.rs", "fn f(_: &crate::gpu::Gpu) {}", "prepare::lights imports gpu::context::Gpu"),
        ("export/gif.rs", "use crate::import::files::Files;", "export::gif imports import::files::Files"),
        ("gpu/buffer.rs", "use crate::Settings;", "gpu::buffer imports settings"),
        ("prepare/mesh_key.rs", "use super::RenderScene;", "prepare/mesh_key is on a cycle"),
    ];
    for (file, code, _) in additions {
        sources.get_mut(file).unwrap().push_str(code);
    }
    let problems = problems(&sources).join("\n");
    for (_, _, expected) in additions {
        assert!(problems.contains(expected), "`{expected}` is missing from:\n{problems}");
    }
}
