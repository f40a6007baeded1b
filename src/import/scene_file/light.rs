//! A scene file's `[[light]]`.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{Affine2, DQuat, DVec3, Vec3};

use super::reader::Reader;
use super::values::{color, direction, vector};
use super::{budget, copies};
use crate::Result;
use crate::base::document::{Table, Value};
use crate::import::lighting::light_node;
use crate::scene::animation::{Animation, Channel, Interpolation, Property};
use crate::scene::light::{Light, LightKind};
use crate::scene::material::{Sampling, Slot, Texture};

/// The golden angle as a fraction of a full turn. Stepping by it from one copy to the next keeps neighbours different.
const GOLDEN_ANGLE_TURNS: f64 = 0.381_966;
const KEYFRAMES_PER_CIRCLE: usize = 48;
/// A cookie is projected in perspective, which degenerates as the cone's half angle nears 90°.
const MAX_COOKIE_DEGREES: f32 = 80.0;

#[derive(Clone, Copy, PartialEq)]
enum LightType {
    Directional,
    Point,
    Spot,
}

/// A light's `circle`.
#[derive(Clone, Copy)]
struct Circle {
    radius: f64,
    period_seconds: f64,
}

impl Reader {
    pub(super) fn light(&mut self, table: &mut Table<'_>) -> Result<()> {
        let types = [("directional", LightType::Directional), ("point", LightType::Point), ("spot", LightType::Spot)];
        let light_type = table.require("type")?.choice(&types)?;
        let kind = match light_type {
            LightType::Directional => LightKind::Directional,
            LightType::Point => LightKind::Point,
            LightType::Spot => cone(table)?,
        };
        let has_position = light_type != LightType::Directional;
        let has_direction = light_type != LightType::Point;
        let position = if has_position { vector(table.require("position")?)? } else { DVec3::ZERO };
        let direction = if has_direction { direction(table.require("direction")?)? } else { DVec3::NEG_Z };
        let base_color = table.or("color", Vec3::ONE, color)?;
        let mut light = Light::new(kind, base_color, table.or("intensity", 1.0, Value::non_negative)?);
        light.radius = table.or("radius", 0.0, Value::non_negative)?;
        light.ambient = table.or("ambient", Vec3::ZERO, color)?;
        light.casts_shadows = table.or("shadows", true, Value::boolean)?;
        let name = table.or("name", "", Value::string)?;
        if !has_position {
            self.scene.graph.push(light_node(name, light, position, direction));
            return Ok(());
        }
        light.attenuation = table.optional("attenuation", attenuation)?;
        light.range = table.optional("range", Value::positive)?.map(|range| range as f32);
        if let LightKind::Spot { outer_radians, .. } = kind {
            light.cookie = table.optional("texture", |value| self.cookie(value, outer_radians))?;
        }
        let rainbow = table.or("rainbow", false, Value::boolean)?;
        let circle = table.optional("circle", circle)?;
        let nodes_per_copy =
            1 + budget::bytes_in_nodes(name.len() + circle.map_or(0, |_| KEYFRAMES_PER_CIRCLE * size_of::<[f32; 4]>()));
        let offsets =
            table.or("copies", vec![DVec3::ZERO], |value| copies::offsets(value, &mut self.budget, nodes_per_copy))?;
        for (index, offset) in offsets.into_iter().enumerate() {
            let turns = index as f64 * GOLDEN_ANGLE_TURNS;
            let color = if rainbow { base_color * hue(turns.sqrt().fract() + turns) } else { base_color };
            let node = self.scene.graph.push(light_node(name, Light { color, ..light }, position + offset, direction));
            circle.into_iter().for_each(|circle| self.move_in_circle(node, position + offset, circle, turns));
        }
        Ok(())
    }

    /// Reads the texture that a spot light projects, and returns its index among the graph's cookies.
    fn cookie(&mut self, value: Value<'_>, half_angle_radians: f32) -> Result<usize> {
        let Texture { image, image_from_uv, sampling, .. } = self.texture(value, Slot::BaseColor)?;
        if image_from_uv != Affine2::IDENTITY || sampling != Sampling::default() {
            return Err(value.error("a light's picture fills its cone, and takes no keys that place or filter it"));
        }
        if half_angle_radians > MAX_COOKIE_DEGREES.to_radians() || image.view.is_some() {
            return Err(value.error(format!(
                "a light projects a file or a pattern, through a cutoff of at most {MAX_COOKIE_DEGREES} degrees"
            )));
        }
        Arc::make_mut(&mut self.scene.graph.cookies).push(image);
        Ok(self.scene.graph.cookies.len() - 1)
    }

    /// Animates a node once round a horizontal circle about its rest position.
    fn move_in_circle(&mut self, node: usize, centre: DVec3, circle: Circle, phase_turns: f64) {
        let Circle { radius, period_seconds } = circle;
        let keyframes = || (0..=KEYFRAMES_PER_CIRCLE).map(|keyframe| keyframe as f64 / KEYFRAMES_PER_CIRCLE as f64);
        let position = |turns: f64| centre + DQuat::from_rotation_y((phase_turns + turns) * TAU) * DVec3::X * radius;
        let channel = Channel {
            node,
            property: Property::Translation,
            interpolation: Interpolation::Linear,
            times_seconds: keyframes().map(|turns| (turns * period_seconds) as f32).collect(),
            values: keyframes().flat_map(|turns| position(turns).as_vec3().to_array()).collect(),
        };
        self.scene.graph.animations.push(Animation {
            name: "lights".into(),
            playing: true,
            channels: vec![channel],
            min_seconds: 0.0,
        });
    }
}

fn circle(value: Value<'_>) -> Result<Circle> {
    value.table(|table| {
        let radius = table.require("radius")?.positive()?;
        Ok(Circle { radius, period_seconds: table.or("period", 4.0, Value::positive)? })
    })
}

/// A saturated colour, whose hue is given in turns of the colour wheel.
fn hue(turns: f64) -> Vec3 {
    Vec3::from([0.0, 1.0, 2.0].map(|third| (0.5 + 0.5 * ((turns - third / 3.0) * TAU).cos()).powi(2) as f32))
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
