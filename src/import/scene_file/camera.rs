//! A scene file's `camera`.

use crate::Result;
use crate::base::document::{Table, Value};
use crate::scene::Camera;

pub fn read(value: Value<'_>) -> Result<Camera> {
    let camera = value.table(|table| {
        let eye = table.require("eye")?.numbers()?;
        let mut camera = Camera::looking(eye, table.or("target", [0.0; 3], Value::numbers)?);
        camera.up = table.or("up", camera.up, Value::numbers)?;
        camera = with_projection(camera, table)?.with_shift(table.or("shift", [0.0; 2], Value::numbers)?);
        camera.optics.near = table.optional("near", Value::positive)?;
        camera.optics.far = table.optional("far", |far| match far.positive()? {
            distance if camera.optics.near.is_some_and(|near| distance <= near) => Err(far.must_be("beyond `near`")),
            distance => Ok(distance),
        })?;
        Ok(camera)
    })?;
    camera.check().map_err(|error| value.error(error))?;
    Ok(camera)
}

fn with_projection(camera: Camera, table: &mut Table<'_>) -> Result<Camera> {
    let Some(value) = table.one_of(&["fov", "orthographic", "oblique", "intrinsics"])? else { return Ok(camera) };
    match value.key {
        "fov" => Ok(camera.with_fov(value.number()?)),
        "orthographic" => Ok(camera.with_orthographic(value.positive()?)),
        "intrinsics" => Ok(camera.with_intrinsics(value.numbers()?)),
        _ => value.table(|table| {
            let height = table.require("height")?.positive()?;
            let degrees = table.or("angle", 45.0, Value::number)?;
            Ok(camera.with_oblique(height, degrees, table.or("depth_scale", 0.5, Value::number)?))
        }),
    }
}
