//! The kinds of value that several of a scene file's tables use.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use crate::Result;
use crate::base::document::Value;
use crate::base::spelling;
use crate::scene::color;

/// A path with forward slashes, so that a scene written on Windows opens everywhere.
pub fn portable_path(value: Value<'_>) -> Result<String> {
    Ok(value.string()?.replace('\\', "/"))
}

/// Looks a name up among those that the file defines.
pub fn look_up<T>(name: Value<'_>, defined: &BTreeMap<String, Arc<T>>) -> Result<Arc<T>> {
    let text = name.string()?;
    let unknown = || name.error(spelling::unknown(name.key, text, defined.keys().map(String::as_str)));
    defined.get(text).cloned().ok_or_else(unknown)
}

/// A linear RGB colour, from an array or a string.
pub fn color(value: Value<'_>) -> Result<Vec3> {
    if value.is_string() {
        return color::parse(value.string()?).map_err(|cause| value.error(cause));
    }
    let color = vector(value)?.as_vec3();
    if color.min_element() >= 0.0 { Ok(color) } else { Err(value.must_be("a colour with no negative part")) }
}

pub fn vector(value: Value<'_>) -> Result<DVec3> {
    value.numbers().map(DVec3::from)
}

/// A vector that is not zero, normalized.
pub fn direction(value: Value<'_>) -> Result<DVec3> {
    vector(value)?.try_normalize().ok_or_else(|| value.error(format!("`{}` is zero, so it points nowhere", value.key)))
}

/// Either one number for all axes, or an array with one for each.
pub fn per_axis<const N: usize>(value: Value<'_>) -> Result<[f64; N]> {
    if value.is_array() { value.numbers() } else { value.number().map(|number| [number; N]) }
}
