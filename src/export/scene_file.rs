//! Writing scene files.

use std::path::Path;

use glam::DVec2;
use toml::{Table, Value};

use crate::scene::camera::Projection;
use crate::scene::graph::Node;
use crate::{Background, Camera, Error, Result};

/// The parts of a scene file that a saved view replaces.
pub struct View<'a> {
    pub background: Background,
    /// The environment's name or path. `None` keeps the file's own.
    pub environment: Option<&'a Path>,
    pub camera: &'a Camera,
    pub settings: Table,
}

/// The text of a scene file, with the view's keys replacing its own.
pub fn write(mut file: Table, view: View<'_>) -> Result<String> {
    let background = match view.background {
        Background::Color(color) => color.map(shortest_f64).to_vec().into(),
        Background::Transparent => "transparent".into(),
        Background::Environment => "environment".into(),
    };
    if let Some(name) = view.environment {
        file.insert("environment".into(), path_value(name)?);
    }
    file.extend(table([
        ("background", background),
        ("camera", camera_table(view.camera).into()),
        ("settings", view.settings.into()),
    ]));
    Ok(file.to_string())
}

/// A scene file that holds one model with its own lights, and optionally a directional light. The model's node gets
/// those of `model_keys` that have a value.
pub fn for_model(model: &Path, model_keys: &[(&str, Option<&str>)], light_node: Option<Node>) -> Result<Table> {
    let mut node = table([("model", path_value(model)?), ("lights", true.into())]);
    node.extend(model_keys.iter().filter_map(|&(key, value)| Some((key.into(), value?.into()))));
    let mut file = table([("version", 1.into()), ("node", vec![node].into())]);
    if let Some(Node { name, transform, light: Some(light), .. }) = light_node {
        let direction = (-transform.parent_from_node().z_axis).to_array().to_vec();
        let light = table([
            ("name", name.into()),
            ("type", "directional".into()),
            ("direction", direction.into()),
            ("intensity", shortest_f64(light.intensity).into()),
            ("radius", shortest_f64(light.radius).into()),
        ]);
        file.insert("light".into(), vec![light].into());
    }
    Ok(file)
}

fn camera_table(camera: &Camera) -> Table {
    let [eye, target, up] = [camera.eye, camera.target, camera.up].map(|point| Value::from(point.to_vec()));
    let projection = match camera.optics.projection {
        Projection::Perspective { vertical_degrees } => ("fov", vertical_degrees.into()),
        Projection::Pinhole { focal, principal } => {
            ("intrinsics", vec![focal.x, focal.y, principal.x, principal.y].into())
        }
        Projection::Parallel { height, shear: DVec2::ZERO } => ("orthographic", height.into()),
        Projection::Parallel { height, shear } => {
            let angle = shear.to_angle().to_degrees().into();
            let depth_scale = shear.length().into();
            ("oblique", table([("height", height.into()), ("angle", angle), ("depth_scale", depth_scale)]).into())
        }
    };
    let mut keys = table([("eye", eye), ("target", target), ("up", up), projection]);
    let shift =
        Some(camera.optics.shift).filter(|&shift| shift != DVec2::ZERO).map(|shift| vec![shift.x, shift.y].into());
    let optional =
        [("shift", shift), ("near", camera.optics.near.map(Value::from)), ("far", camera.optics.far.map(Value::from))];
    keys.extend(optional.into_iter().filter_map(|(key, value)| Some((key.into(), value?))));
    keys
}

fn table<const N: usize>(entries: [(&str, Value); N]) -> Table {
    entries.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

fn path_value(path: &Path) -> Result<Value> {
    path.to_str()
        .map(Value::from)
        .ok_or_else(|| Error::content(path, "a scene file cannot hold a name that is not Unicode"))
}

/// Widens to the `f64` with the same shortest decimal form, so that 0.1 is not written as 0.10000000149011612.
fn shortest_f64(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}
