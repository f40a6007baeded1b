//! A node's transform relative to its parent.

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3, DVec4};

use super::values::{direction, per_axis, vector};
use crate::Result;
use crate::base::document::{Table, Value};
use crate::scene::transform::Transform;

/// Reads either a matrix, or a scale, a shear, a rotation and a translation, which apply in that order.
pub fn read(table: &mut Table<'_>) -> Result<Transform> {
    let parts = ["translation", "rotation", "axis", "angle", "scale", "shear"].map(|key| table.get(key));
    if let Some(value) = table.get("matrix") {
        return match parts.iter().flatten().next() {
            Some(part) => Err(part.error(format!("give `matrix` or `{}`, not both", part.key))),
            None => matrix(value).map(Transform::Matrix),
        };
    }
    let [translation, euler, axis, angle, scale, shear] = parts;
    let translation = translation.map_or(Ok(DVec3::ZERO), vector)?;
    let rotation = rotation(euler, axis, angle)?;
    let scale = DVec3::from(scale.map_or(Ok([1.0; 3]), per_axis)?);
    Ok(match shear.map(shear_matrix).transpose()? {
        None => Transform::Decomposed { translation, rotation, scale },
        Some(shear) => {
            let linear = DMat3::from_quat(rotation) * shear * DMat3::from_diagonal(scale);
            Transform::Matrix(DAffine3::from_mat3_translation(linear, translation))
        }
    })
}

fn rotation(euler: Option<Value<'_>>, axis: Option<Value<'_>>, angle: Option<Value<'_>>) -> Result<DQuat> {
    match (euler, axis, angle) {
        (None, None, None) => Ok(DQuat::IDENTITY),
        (Some(euler), None, None) => {
            let [x, y, z] = euler.numbers()?.map(f64::to_radians);
            Ok(DQuat::from_rotation_z(z) * DQuat::from_rotation_y(y) * DQuat::from_rotation_x(x))
        }
        (None, Some(axis), Some(angle)) => Ok(DQuat::from_axis_angle(direction(axis)?, angle.number()?.to_radians())),
        (Some(euler), ..) => Err(euler.error("give `rotation`, or `axis` and `angle`, not both")),
        (None, Some(alone), None) | (None, None, Some(alone)) => Err(alone.error("`axis` and `angle` go together")),
    }
}

/// Reads a shear, in which `xy` is how far x moves per unit of y, and so on.
fn shear_matrix(value: Value<'_>) -> Result<DMat3> {
    value.table(|table| {
        let mut factor = |key| table.or(key, 0.0, Value::number);
        Ok(DMat3::from_cols(
            DVec3::new(1.0, factor("yx")?, factor("zx")?),
            DVec3::new(factor("xy")?, 1.0, factor("zy")?),
            DVec3::new(factor("xz")?, factor("yz")?, 1.0),
        ))
    })
}

/// Reads a matrix that is given row by row.
fn matrix(value: Value<'_>) -> Result<DAffine3> {
    let wrong = || value.must_be("three or four rows of four numbers, the fourth being [0, 0, 0, 1]");
    match value.array(|row| row.numbers().map(DVec4::from)).map_err(|_| wrong())?[..] {
        [x, y, z] | [x, y, z, DVec4::W] => Ok(DAffine3::from_mat4(DMat4::from_cols(x, y, z, DVec4::W).transpose())),
        _ => Err(wrong()),
    }
}
