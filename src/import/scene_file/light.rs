//! A scene file's `[[light]]`.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{Affine2, DQuat, DVec3, Vec3};

use super::{Reader, budget, color, copies, direction, vector};
use crate::Result;
use crate::base::document::{Table, Value};
use crate::import::lighting::light_node;
use crate::scene::animation::{Animation, Channel, Interpolation, Property};
use crate::scene::light::{Light, LightKind};
use crate::scene::material::{Sampling, Slot, Texture};

/// Of a full turn, between one copy and the next: it keeps neighbours unlike.
const GOLDEN_TURN: f64 = 0.381_966;
const KEYS_PER_CIRCLE: usize = 48;

impl Reader {
    pub(super) fn light(&mut self, table: &mut Table<'_>) -> Result<()> {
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
        light.ambient = table.or("ambient", Vec3::ZERO, super::color)?;
        light.casts_shadows = table.or("shadows", true, Value::flag)?;
        let name = table.or("name", "", Value::text)?;
        if !placed {
            self.scene.graph.push(light_node(name, light, position, travel));
            return Ok(());
        }
        light.attenuation = table.optional("attenuation", attenuation)?;
        light.range = table.optional("range", Value::positive)?.map(|range| range as f32);
        if let LightKind::Spot { outer_radians, .. } = kind {
            light.slide = table.optional("texture", |value| self.slide(value, outer_radians))?;
        }
        let rainbow = table.or("rainbow", false, Value::flag)?;
        let circle = table.optional("circle", circle)?;
        let weight = 1 + budget::in_nodes(name.len() + circle.map_or(0, |_| KEYS_PER_CIRCLE * size_of::<[f32; 4]>()));
        let offsets =
            table.or("copies", vec![DVec3::ZERO], |value| copies::offsets(value, &mut self.budget, weight))?;
        for (index, offset) in offsets.into_iter().enumerate() {
            let turns = index as f64 * GOLDEN_TURN;
            let color = if rainbow { color * hue(turns.sqrt().fract() + turns) } else { color };
            let node = self.scene.graph.push(light_node(name, Light { color, ..light }, position + offset, travel));
            circle.into_iter().for_each(|circle| self.move_in_circle(node, position + offset, circle, turns));
        }
        Ok(())
    }

    fn slide(&mut self, value: Value<'_>, half_angle_radians: f32) -> Result<usize> {
        let Texture { image, image_from_uv, sampling, .. } = self.texture(value, Slot::BaseColor)?;
        if image_from_uv != Affine2::IDENTITY || sampling != Sampling::default() {
            return Err(value.fault("a light's picture fills its cone, and takes no keys that place or filter it"));
        }
        if half_angle_radians > 80f32.to_radians() || image.view.is_some() {
            return Err(value.fault("a light projects a file or a pattern, through a cutoff of at most 80 degrees"));
        }
        Arc::make_mut(&mut self.scene.graph.slides).push(image);
        Ok(self.scene.graph.slides.len() - 1)
    }

    /// Animates a node once round a level circle about its rest position.
    fn move_in_circle(&mut self, node: usize, centre: DVec3, (radius, period_seconds): (f64, f64), first_turns: f64) {
        let keys = || (0..=KEYS_PER_CIRCLE).map(|key| key as f64 / KEYS_PER_CIRCLE as f64);
        let place = |turns: f64| centre + DQuat::from_rotation_y((first_turns + turns) * TAU) * DVec3::X * radius;
        let channel = Channel {
            node,
            property: Property::Translation,
            interpolation: Interpolation::Linear,
            times_seconds: keys().map(|turns| (turns * period_seconds) as f32).collect(),
            values: keys().flat_map(|turns| place(turns).as_vec3().to_array()).collect(),
        };
        self.scene.graph.animations.push(Animation { name: "lights".into(), playing: true, channels: vec![channel] });
    }
}

/// The radius, and the seconds that one turn takes.
fn circle(value: Value<'_>) -> Result<(f64, f64)> {
    value.table(|table| Ok((table.require("radius")?.positive()?, table.or("period", 4.0, Value::positive)?)))
}

/// A strong colour, some turns round the colour wheel.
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
