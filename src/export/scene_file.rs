//! A view of a scene, written as a scene file that gives the same picture.

use std::path::Path;

use glam::DVec2;
use toml::{Table, Value};

use crate::base::assets;
use crate::import::files::Files;
use crate::import::{lighting, text};
use crate::scene::camera::Projection;
use crate::{Background, Camera, Error, ModelOptions, Result, Scene, UpAxis};

impl Scene {
    /// For the viewer. The scene must have been opened from `source`, with `model` and `environment`. Paths are
    /// written as they are given, and `settings` is TOML that takes the place of the scene's own.
    #[doc(hidden)]
    pub fn view_as_toml(
        &self,
        source: &Path,
        model: &ModelOptions,
        environment: Option<&Path>,
        camera: &Camera,
        settings: &str,
    ) -> Result<String> {
        let parse = |text: &str| text.parse::<Table>().map_err(|error| Error::content(source, error.message()));
        let mut file = match assets::find(assets::SCENES, source) {
            Some(text) => parse(text)?,
            None if source.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) => {
                parse(&text::decode(&Files::default().read(source)?))?
            }
            None => self.around_model(source, model)?,
        };
        let background = match self.background {
            Background::Color(color) => color.map(short).to_vec().into(),
            Background::Transparent => "transparent".into(),
            Background::Environment => "environment".into(),
        };
        file.extend(environment.map(|name| path(name).map(|name| ("environment".into(), name))).transpose()?);
        file.extend(table([
            ("background", background),
            ("camera", lens(camera).into()),
            ("settings", parse(settings)?.into()),
        ]));
        Ok(file.to_string())
    }

    /// A scene file gets only the lights that it names, so the one that a bare model was given is spelt out.
    fn around_model(&self, source: &Path, options: &ModelOptions) -> Result<Table> {
        let mut node = table([("model", path(source)?), ("lights", true.into())]);
        let up_axis = (options.up_axis == UpAxis::Z).then(|| "z".to_owned());
        let choices = [
            ("up_axis", &up_axis),
            ("scene", &options.scene),
            ("variant", &options.variant),
            ("animation", &options.animation),
        ];
        node.extend(choices.into_iter().filter_map(|(key, choice)| Some((key.into(), choice.clone()?.into()))));
        let mut file = table([("version", 1.into()), ("node", vec![node].into())]);
        let key = lighting::key_light();
        let was_added =
            self.graph.nodes.last().is_some_and(|last| (&last.name, last.transform) == (&key.name, key.transform));
        if let Some(light) = key.light.filter(|_| was_added) {
            let direction = (-key.transform.parent_from_node().z_axis).to_array().to_vec();
            let light = table([
                ("name", key.name.into()),
                ("type", "directional".into()),
                ("direction", direction.into()),
                ("intensity", short(light.intensity).into()),
                ("radius", short(light.radius).into()),
            ]);
            file.insert("light".into(), vec![light].into());
        }
        Ok(file)
    }
}

fn lens(camera: &Camera) -> Table {
    let [eye, target, up] = [camera.eye, camera.target, camera.up].map(|point| Value::from(point.to_vec()));
    let projection = match camera.optics.projection {
        Projection::Perspective { vertical_degrees } => ("fov", vertical_degrees.into()),
        Projection::Pinhole { focal, principal } => {
            ("intrinsics", vec![focal.x, focal.y, principal.x, principal.y].into())
        }
        Projection::Parallel { height, slant: DVec2::ZERO } => ("orthographic", height.into()),
        Projection::Parallel { height, slant } => {
            let angle = slant.to_angle().to_degrees().into();
            let depth_scale = slant.length().into();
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

fn path(path: &Path) -> Result<Value> {
    path.to_str()
        .map(Value::from)
        .ok_or_else(|| Error::content(path, "a scene file cannot hold a name that is not Unicode"))
}

/// The double that prints as this float does.
fn short(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}
