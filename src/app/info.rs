//! `glanz info`: lists the devices, or the contents of a scene.

use std::path::{Path, PathBuf};

use clap::Args;
use glanz::{DeviceInfo, Environment, Scene, Summary};
use serde_json::json;

use super::console;
use super::error::Result;
use super::options::InputOptions;

#[derive(Args)]
pub struct Info {
    /// A model file, a scene file or a built-in scene's name. Without one, the devices are listed
    #[arg(value_name = "SCENE")]
    source: Option<PathBuf>,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputOptions,
}

impl Info {
    pub fn run(self) -> Result<()> {
        self.source.as_ref().map_or_else(|| self.devices(), |path| self.scene(path))
    }

    fn devices(&self) -> Result<()> {
        let devices = glanz::devices()?;
        let scenes = Scene::built_in();
        if self.json {
            let names: Vec<_> = scenes.iter().map(|(name, _)| name).collect();
            return console::print_json(&json!({ "devices": devices, "scenes": names }));
        }
        let devices: Vec<_> = devices.iter().flat_map(device_rows).collect();
        let scenes: Vec<_> = scenes.into_iter().map(|(name, text)| (format!("  {name}"), text)).collect();
        console::print(&format!(
            "Devices:\n{}\nBuilt-in scenes:\n{}",
            console::columns(&devices),
            console::columns(&scenes)
        ))
    }

    fn scene(&self, path: &Path) -> Result<()> {
        // Passing an environment prevents the default light from being added, so only the file's lights are counted.
        let scene = self.input.open(path, Some(Environment::default()))?;
        if self.json {
            let mut report = serde_json::to_value(scene.summary())?;
            report["warnings"] = scene.warnings().into();
            return console::print_json(&report);
        }
        console::print(&console::columns(&summary_rows(&scene.summary())))
    }
}

/// A row for the device, and one for each thing that it lacks.
pub fn device_rows(device: &DeviceInfo) -> Vec<(String, String)> {
    let DeviceInfo { index, name, kind, driver, vulkan_version, unusable, lacks, .. } = device;
    let suffix = unusable.as_ref().map(|reason| format!("; unusable: {reason}")).unwrap_or_default();
    let first = (format!("  {index}"), format!("{name}: {kind}, {driver}, Vulkan {vulkan_version}{suffix}"));
    let lacks = lacks.iter().filter(|_| unusable.is_none()).map(|lack| (String::new(), format!("lacks {lack}")));
    [first].into_iter().chain(lacks).collect()
}

fn summary_rows(summary: &Summary) -> Vec<(String, String)> {
    let counts = [
        ("nodes", summary.nodes),
        ("meshes", summary.meshes),
        ("objects", summary.objects),
        ("vertices", summary.vertices),
        ("triangles", summary.triangles),
        ("lines", summary.lines),
        ("points", summary.points),
        ("materials", summary.materials),
        ("textures", summary.textures),
        ("lights", summary.lights),
    ];
    let mut rows = Vec::from(counts.map(|(label, count)| (label.into(), count.to_string())));
    if let Some([min, max]) = summary.bounds {
        let size = std::array::from_fn(|axis| max[axis] - min[axis]);
        rows.push(("bounds".into(), format!("{} to {}", point(min), point(max))));
        rows.push(("size".into(), point(size)));
    }
    rows.extend(summary.cameras.iter().enumerate().map(|(i, name)| (format!("camera {i}"), format!("{name:?}"))));
    rows.extend(summary.animations.iter().enumerate().map(|(i, animation)| {
        let state = if animation.playing { ", playing" } else { "" };
        (format!("animation {i}"), format!("{:?}, {:.2} s{state}", animation.name, animation.seconds))
    }));
    rows
}

/// Formats a point as `--eye` takes it, in the single precision that vertices are stored in.
fn point(point: [f64; 3]) -> String {
    point.map(|x| (x as f32).to_string()).join(",")
}
