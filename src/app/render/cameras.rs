//! The JSON camera files that `--write-camera` writes and `--cameras` reads.

use std::collections::HashSet;
use std::path::Path;

use glanz::Camera;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::text_file;
use crate::app::error::Result;
use crate::app::parse;

type Rows = Vec<[f64; 4]>;

/// One frame's camera. If it has no projection or size, those of the command line apply.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "a camera: an object with `eye`, `world_from_camera` or `camera_from_world`")]
pub struct CameraRecord {
    pub name: Option<String>,
    pub size: Option<[u32; 2]>,
    pub time: Option<f64>,
    eye: Option<[f64; 3]>,
    target: Option<[f64; 3]>,
    up: Option<[f64; 3]>,
    fov: Option<f64>,
    orthographic: Option<f64>,
    intrinsics: Option<[f64; 4]>,
    #[serde(rename = "K")]
    k: Option<[[f64; 3]; 3]>,
    world_from_camera: Option<Rows>,
    camera_from_world: Option<Rows>,
    pixel_from_world: Option<[[f64; 4]; 3]>,
}

/// Reads a JSON array of cameras, or a sequence of camera objects as in JSON Lines.
pub fn read(path: &Path, default_size: [u32; 2]) -> Result<Vec<CameraRecord>> {
    let file_error = |cause: &dyn std::fmt::Display| format!("{}: {cause}", path.display());
    let text = text_file::read(path)?;
    let values = serde_json::Deserializer::from_str(&text).into_iter().collect::<serde_json::Result<Vec<Value>>>();
    let values = values.map_err(|error| file_error(&format_args!("not valid JSON: {error}")))?;
    let values = values.into_iter().flat_map(|value| match value {
        Value::Array(items) => items,
        single => vec![single],
    });
    let mut names = HashSet::new();
    let mut record = |mut value: Value| -> Result<CameraRecord> {
        if !value.is_object() {
            return Err("it must be an object, with `eye`, `world_from_camera` or `camera_from_world`".into());
        }
        normalize(&mut value);
        let record: CameraRecord =
            serde_path_to_error::deserialize(value).map_err(|error| match error.path().iter().next() {
                Some(key) if !error.inner().to_string().starts_with("unknown field") => {
                    format!("`{key}`: {}", error.inner())
                }
                _ => error.inner().to_string(),
            })?;
        record.check(default_size)?;
        match record.name.clone().is_none_or(|name| names.insert(name)) {
            true => Ok(record),
            false => Err("an earlier camera has the same `name`".into()),
        }
    };
    let numbered = |(index, value)| record(value).map_err(|cause| file_error(&format_args!("camera {index}: {cause}")));
    let records = values.enumerate().map(numbered).collect::<std::result::Result<Vec<_>, _>>()?;
    if records.is_empty() { Err(file_error(&"it holds no camera").into()) } else { Ok(records) }
}

/// Accepts what NumPy's `tolist` and `flatten` give: a size in whole floats, and a matrix as one list, row by row.
/// A name may be a number.
fn normalize(camera: &mut Value) {
    for side in camera.get_mut("size").and_then(Value::as_array_mut).into_iter().flatten() {
        if let Some(number) = side.as_f64().filter(|&number| number == f64::from(number as u32)) {
            *side = (number as u32).into();
        }
    }
    if let Some(name) = camera.get_mut("name").filter(|name| name.is_number()) {
        *name = name.to_string().into();
    }
    for (key, columns) in [("K", 3), ("world_from_camera", 4), ("camera_from_world", 4), ("pixel_from_world", 4)] {
        if let Some(Value::Array(items)) = camera.get_mut(key)
            && items.len() >= 3 * columns
            && items.iter().all(Value::is_number)
        {
            *items = items.chunks(columns).map(Value::from).collect();
        }
    }
}

impl CameraRecord {
    pub fn of(camera: &Camera, size: [u32; 2], name: Option<&str>, time: Option<f64>) -> Self {
        let intrinsics = camera.intrinsics(size);
        Self {
            name: name.map(String::from),
            size: Some(size),
            time,
            orthographic: intrinsics.is_none().then(|| camera.span(size)),
            intrinsics,
            k: intrinsics.map(|[fx, fy, cx, cy]| [[fx, 0.0, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]]),
            world_from_camera: Some(camera.pose().into()),
            camera_from_world: Some(camera.extrinsics().into()),
            pixel_from_world: Some(camera.pixel_from_world(size)),
            ..Self::default()
        }
    }

    /// Serialises the record on one line, omitting the keys that are not set.
    pub fn to_json(&self) -> String {
        let mut value = serde_json::json!(self);
        value.as_object_mut().into_iter().for_each(|keys| keys.retain(|_, value| !value.is_null()));
        value.to_string()
    }

    /// Builds the camera. `base` supplies the projection, the target and the up direction if the record omits them.
    pub fn camera(&self, base: Camera) -> Result<Camera> {
        // Zooming by 1 discards the clip planes, which were chosen for the old position.
        let mut camera = base.zoomed(1.0);
        camera = match (&self.world_from_camera, &self.camera_from_world, self.eye) {
            (Some(rows), _, None) => camera.with_pose(to_4x4(rows)?)?,
            (_, Some(rows), None) => camera.with_extrinsics(to_4x4(rows)?)?,
            (None, None, Some(eye)) => {
                camera.eye = eye;
                camera.target = self.target.unwrap_or(base.target);
                camera.up = self.up.unwrap_or(base.up);
                camera
            }
            _ => return Err("it needs either `eye`, or `world_from_camera` or `camera_from_world`".into()),
        };
        let from_k = self.k.map(|[[fx, _, cx], [_, fy, cy], _]| [fx, fy, cx, cy]);
        Ok(match (self.intrinsics.or(from_k), self.fov, self.orthographic) {
            (None, None, None) => camera,
            (Some(intrinsics @ [fx, fy, ..]), None, None) if fx > 0.0 && fy > 0.0 => camera.with_intrinsics(intrinsics),
            (None, Some(degrees), None) if degrees > 0.0 && degrees < 180.0 => camera.with_fov(degrees),
            (None, None, Some(height)) if height > 0.0 => camera.with_orthographic(height),
            (Some(_), None, None) => return Err("the focal lengths must be above 0".into()),
            (None, Some(_), None) => return Err("`fov` must be between 0 and 180 degrees".into()),
            (None, None, Some(_)) => return Err("`orthographic` must be above 0".into()),
            _ => return Err("give only one of `intrinsics` or `K`, `fov` and `orthographic`".into()),
        })
    }

    /// Validates the record. Some keys are redundant with others; none is ignored, so they must agree.
    fn check(&self, default_size: [u32; 2]) -> Result<()> {
        let size = self.size.unwrap_or(default_size);
        let is_invalid = |name: &String| name.trim_matches('.').is_empty() || name.contains(['/', '\\', '\0']);
        if self.name.as_ref().is_some_and(is_invalid) {
            return Err("`name` must be fit to name a file, with no slashes".into());
        } else if size.contains(&0) {
            return Err("`size` needs a width and a height above 0".into());
        } else if self.eye.is_none() && self.target.or(self.up).is_some() {
            return Err("`target` and `up` go with `eye`".into());
        } else if self.eye.is_some() && self.eye == self.target {
            return Err("`eye` is on `target`, so it looks nowhere".into());
        }
        let built = Self::of(&self.camera(Camera::looking([0.0, 0.0, 1.0], [0.0; 3]))?, size, None, None);
        let both_poses = self.world_from_camera.as_ref().and(self.camera_from_world.as_deref());
        if !agree(self.k.as_ref().map(|k| &k[..]), built.k.as_ref().map(|k| &k[..])) {
            Err("`K` must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], and agree with `intrinsics`".into())
        } else if !agree(both_poses, built.camera_from_world.as_deref()) {
            Err("`camera_from_world` is not the inverse of `world_from_camera`; give one of them".into())
        } else if !agree(
            self.pixel_from_world.as_ref().map(|p| &p[..]),
            built.pixel_from_world.as_ref().map(|p| &p[..]),
        ) {
            Err("`pixel_from_world` does not follow from the other keys, which cannot describe an oblique or shifted \
                parallel camera; if they are right, leave it out"
                .into())
        } else {
            Ok(())
        }
    }
}

/// Compares two matrices with a loose tolerance, because they are often printed with few digits. A missing matrix
/// agrees with any other.
fn agree<const N: usize>(given: Option<&[[f64; N]]>, built: Option<&[[f64; N]]>) -> bool {
    given.into_iter().flatten().zip(built.into_iter().flatten()).all(|(given, built)| {
        let scale = built.iter().fold(1.0, |max: f64, x| max.max(x.abs()));
        given.iter().zip(built).all(|(given, built)| (given - built).abs() <= 1e-3 * scale)
    })
}

fn to_4x4(rows: &Rows) -> Result<[[f64; 4]; 4]> {
    Ok(parse::to_4x4(rows).ok_or("a matrix has three or four rows of four numbers")?)
}
