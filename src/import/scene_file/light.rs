//! A scene file's `[[light]]`.

use glam::{DVec3, Vec3};

use super::{color, direction, vector};
use crate::Result;
use crate::document::{Table, Value};
use crate::import::lighting::light_node;
use crate::scene::graph::Node;
use crate::scene::light::{Light, LightKind};

pub fn read(value: Value<'_>) -> Result<Node> {
    value.table(|table| {
        // Whether the light has a position, and whether it has a direction.
        let types = [("directional", (false, true)), ("point", (true, false)), ("spot", (true, true))];
        let (placed, aimed) = table.require("type")?.choice(&types)?;
        let kind = match (placed, aimed) {
            (true, true) => cone(table)?,
            (true, false) => LightKind::Point,
            (false, _) => LightKind::Directional,
        };
        let position = if placed { vector(table.require("position")?)? } else { DVec3::ZERO };
        let travel = if aimed { direction(table.require("direction")?)? } else { DVec3::NEG_Z };
        let color = table.or("color", Vec3::ONE, color)?;
        let mut light = Light::new(kind, color, table.or("intensity", 1.0, Value::non_negative)?);
        light.radius = table.or("radius", 0.0, Value::non_negative)?;
        if placed {
            light.attenuation = table.optional("attenuation", attenuation)?;
            light.range = table.optional("range", Value::positive)?.map(|range| range as f32);
        }
        Ok(light_node(table.or("name", "", Value::text)?, light, position, travel))
    })
}

fn cone(table: &mut Table<'_>) -> Result<LightKind> {
    let outer = table.or("cutoff", 45.0, |value| value.positive().and(value.within(0.0..=90.0)))?;
    let inner = table.or("inner", outer, |value| value.within(0.0..=outer))?;
    let exponent = table.or("exponent", 0.0, Value::non_negative)?;
    Ok(LightKind::Spot { inner_radians: inner.to_radians(), outer_radians: outer.to_radians(), exponent })
}

fn attenuation(value: Value<'_>) -> Result<[f32; 3]> {
    let terms = vector(value)?.as_vec3();
    let valid = terms.min_element() >= 0.0 && terms.max_element() > 0.0;
    if valid { Ok(terms.into()) } else { Err(value.must_be("three terms, none negative and not all zero")) }
}
