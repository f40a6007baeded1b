//! What moves in a scene file: a node's `motion`, and `[[particles]]`.

use std::collections::HashMap;

use glam::{DQuat, DVec3, Vec3};

use super::reader::Reader;
use super::values::{color, direction, per_axis, vector};
use crate::Result;
use crate::base::document::{Table, Value};
use crate::scene::animation::{Animation, Channel, Interpolation, Property};
use crate::scene::emitter::Emitter;
use crate::scene::graph::Node;
use crate::scene::transform::Transform;

/// The minimum length of the animation of a scene with ripples or particles, which move without end.
const PROCEDURAL_MOTION_SECONDS: f32 = 60.0;
const MAX_ANGLE_DEGREES: f32 = 36_000.0;

impl Reader {
    /// Reads a node's `motion`: a translation and a rotation at constant speed, from time 0.
    pub(super) fn motion(&mut self, node: usize, value: Value<'_>) -> Result<()> {
        let Transform::Decomposed { translation, rotation, .. } = self.scene.graph.nodes[node].transform else {
            return Err(value.error("a node with `matrix` or `shear` cannot move; put it under one that does"));
        };
        let (offset, axis, degrees, seconds) = value.table(|table| {
            let offset = table.or("translation", DVec3::ZERO, vector)?;
            let axis = table.or("axis", DVec3::Y, direction)?;
            let degrees = table.or("angle", 0.0, |value| value.within(-MAX_ANGLE_DEGREES..=MAX_ANGLE_DEGREES))?;
            Ok((offset, axis, f64::from(degrees), table.or("seconds", 1.0, Value::positive)?))
        })?;
        // Rotations are interpolated along the shortest path, so keyframes are placed less than 90° apart.
        let last_keyframe = 1 + (degrees.abs() / 90.0) as u32;
        let fractions = || (0..=last_keyframe).map(|keyframe| f64::from(keyframe) / f64::from(last_keyframe));
        let times_seconds: std::sync::Arc<[f32]> = fractions().map(|fraction| (fraction * seconds) as f32).collect();
        let channel = |property, values| Channel {
            node,
            property,
            interpolation: Interpolation::Linear,
            times_seconds: times_seconds.clone(),
            values,
        };
        let rotation_at = |fraction: f64| {
            (DQuat::from_axis_angle(axis, fraction * degrees.to_radians()) * rotation).as_quat().to_array()
        };
        let translation_at = |fraction: f64| (translation + fraction * offset).as_vec3().to_array();
        let channels = vec![
            channel(Property::Translation, fractions().flat_map(translation_at).collect()),
            channel(Property::Rotation, fractions().flat_map(rotation_at).collect()),
        ];
        self.scene.graph.animations.push(Animation {
            name: "motion".into(),
            playing: true,
            channels,
            min_seconds: 0.0,
        });
        Ok(())
    }

    /// Merges the clips that share a name, such as those of a node's copies.
    pub(super) fn merge_animations(&mut self) {
        let graph = &mut self.scene.graph;
        let mut indices = HashMap::new();
        for clip in std::mem::take(&mut graph.animations) {
            let index = *indices.entry((clip.name.clone(), clip.playing)).or_insert(graph.animations.len());
            match graph.animations.get_mut(index) {
                Some(first) => {
                    first.min_seconds = first.min_seconds.max(clip.min_seconds);
                    first.channels.extend(clip.channels);
                }
                None => graph.animations.push(clip),
            }
        }
        // An extra clip that moves nothing gives the animation a length, so that it can be played.
        if self.has_procedural_motion {
            let channel = Channel {
                node: graph.push(Node { name: "clock".into(), ..Node::default() }),
                property: Property::Translation,
                interpolation: Interpolation::Step,
                times_seconds: [PROCEDURAL_MOTION_SECONDS].into(),
                values: [0.0; 3].into(),
            };
            graph.animations.push(Animation {
                name: "ripples and particles".into(),
                min_seconds: 0.0,
                playing: true,
                channels: vec![channel],
            });
        }
    }

    pub(super) fn emitter(&mut self, table: &mut Table<'_>) -> Result<()> {
        let radii = |value: Value<'_>| {
            let radii = per_axis(value)?.map(|radius| radius as f32);
            if radii.iter().all(|&radius| radius > 0.0) { Ok(radii) } else { Err(value.must_be("above 0")) }
        };
        let emitter = Emitter {
            position: vector(table.require("position")?)?,
            radius: table.or("radius", 0.2, Value::non_negative)?,
            count: table.or("count", 1024, |value| value.integer(1..=Emitter::MAX_PARTICLES))?,
            lifetime_seconds: table.or("lifetime", 3.0, Value::positive)? as f32,
            velocity: table.or("velocity", DVec3::Y, vector)?.as_vec3(),
            spread: table.or("spread", 0.1, Value::non_negative)?,
            acceleration: table.or("acceleration", DVec3::ZERO, vector)?.as_vec3(),
            turbulence: table.or("turbulence", 0.2, Value::non_negative)?,
            radii: table.or("size", [0.1, 0.4], radii)?,
            fire: table.or("fire", Vec3::new(1.0, 0.45, 0.12), color)?,
            burn: table.or("burn", 0.35, Value::fraction)?,
            smoke: table.or("smoke", Vec3::splat(0.3), color)?.extend(table.or("opacity", 0.2, Value::fraction)?),
        };
        self.budget.add_particles(emitter.count).map_err(|cause| table.error(cause))?;
        if !(emitter.bounds().radius() as f32).is_finite() {
            return Err(table.error("these particles would fly farther than a number can hold"));
        }
        self.scene.emitters.push(emitter);
        self.has_procedural_motion = true;
        Ok(())
    }
}
