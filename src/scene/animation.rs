//! Keyframe animation, by the rules of glTF and KHR_animation_pointer.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DQuat, DVec3};

use super::camera::{Optics, Projection};
use super::light::{Light, LightKind};
use super::transform::Transform;

#[derive(Clone, Debug, Default)]
pub struct Animation {
    pub name: String,
    /// Whether the scene's time drives it. Clips that animate the same property of a node are mutually exclusive.
    pub playing: bool,
    pub channels: Vec<Channel>,
    /// The end of what it animates besides `channels`, such as materials.
    pub min_seconds: f64,
}

#[derive(Clone, Debug)]
pub struct Channel {
    pub node: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    /// The keyframe times. There is at least one, and they never decrease.
    pub times_seconds: Arc<[f32]>,
    /// The keyframe values, all finite. Each time has [`Interpolation::values_per_key`] values of
    /// [`Property::components`] numbers each.
    pub values: Arc<[f32]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Property {
    Translation,
    Rotation,
    Scale,
    /// The weights of the given number of morph targets.
    MorphWeights(usize),
    /// The weight of the morph target with this index.
    MorphWeight(usize),
    Visibility,
    Light(LightProperty),
    Camera(CameraProperty),
    /// A factor with the given number of components. The material holds such a channel, and its node is not used.
    Material(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LightProperty {
    Color,
    Intensity,
    Range,
    InnerAngle,
    OuterAngle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CameraProperty {
    /// The vertical field of view, in radians.
    FieldOfView,
    /// Half the height of an orthographic view.
    HalfHeight,
    Near,
    Far,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    Step,
    /// Linear interpolation, or slerp for rotations.
    Linear,
    /// A cubic Hermite spline. Each key holds its in-tangent, its value and its out-tangent.
    CubicSpline,
}

impl Animation {
    pub fn duration_seconds(&self) -> f64 {
        self.channels
            .iter()
            .filter_map(|channel| channel.times_seconds.last())
            .fold(self.min_seconds, |end, &time| end.max(time.into()))
    }
}

impl Property {
    /// Returns the number of components in one value.
    pub fn components(self) -> usize {
        match self {
            Self::MorphWeight(_) | Self::Visibility | Self::Camera(_) => 1,
            Self::Translation | Self::Scale | Self::Light(LightProperty::Color) => 3,
            Self::Light(_) => 1,
            Self::Rotation => 4,
            Self::MorphWeights(count) | Self::Material(count) => count,
        }
    }
}

impl Interpolation {
    pub fn values_per_key(self) -> usize {
        if self == Self::CubicSpline { 3 } else { 1 }
    }
}

/// A time within the interval between two keyframes.
#[derive(Clone, Copy)]
struct KeyInterval {
    keys: [usize; 2],
    duration_seconds: f64,
    /// The position in the interval, from 0 at the first key to 1 at the second.
    fraction: f64,
}

impl Channel {
    pub fn value(&self, seconds: f64) -> Vec<f32> {
        let interval = self.interval(seconds);
        (0..self.property.components()).map(|i| self.interpolate(interval, i) as f32).collect()
    }

    /// Writes the channel's value at a time into its node's transform or morph weights, if it animates those.
    pub fn apply(&self, seconds: f64, transform: &mut Transform, morph_weights: &mut Vec<f32>) {
        let interval = self.interval(seconds);
        let vector = || DVec3::from_array(std::array::from_fn(|i| self.interpolate(interval, i)));
        match (self.property, transform) {
            (Property::MorphWeights(_), _) => *morph_weights = self.value(seconds),
            (Property::MorphWeight(target), _) => {
                morph_weights.resize(morph_weights.len().max(target + 1), 0.0);
                morph_weights[target] = self.interpolate(interval, 0) as f32;
            }
            (Property::Translation, Transform::Decomposed { translation, .. }) => *translation = vector(),
            (Property::Rotation, Transform::Decomposed { rotation, .. }) => *rotation = self.rotation(interval),
            (Property::Scale, Transform::Decomposed { scale, .. }) => *scale = vector(),
            _ => {}
        }
    }

    /// Like [`Self::apply`], for the node's light. A value out of range is clamped.
    pub fn apply_to_light(&self, seconds: f64, light: &mut Light) {
        let Property::Light(property) = self.property else { return };
        let value: Vec<_> = self.value(seconds).iter().map(|number| number.clamp(0.0, 1e18)).collect();
        match (property, &mut light.kind) {
            (LightProperty::Color, _) => light.color = glam::Vec3::from_slice(&value),
            (LightProperty::Intensity, _) => light.intensity = value[0],
            (LightProperty::Range, LightKind::Point | LightKind::Spot { .. }) => {
                light.range = Some(value[0].max(f32::MIN_POSITIVE));
            }
            (LightProperty::InnerAngle, LightKind::Spot { inner_radians, .. }) => *inner_radians = value[0],
            (LightProperty::OuterAngle, LightKind::Spot { outer_radians, .. }) => {
                *outer_radians = value[0].min(std::f32::consts::FRAC_PI_2)
            }
            _ => {}
        }
    }

    /// Like [`Self::apply`], for the node's camera. A value out of range is ignored.
    pub fn apply_to_camera(&self, seconds: f64, optics: &mut Optics) {
        let Property::Camera(property) = self.property else { return };
        let value = f64::from(self.value(seconds)[0]);
        match (property, &mut optics.projection) {
            _ if value <= 0.0 || !value.is_finite() => {}
            (CameraProperty::FieldOfView, Projection::Perspective { vertical_degrees }) if value < PI => {
                *vertical_degrees = value.to_degrees();
            }
            (CameraProperty::HalfHeight, Projection::Parallel { height, .. }) => *height = 2.0 * value,
            (CameraProperty::Near, _) => optics.near = Some(value),
            (CameraProperty::Far, _) => optics.far = Some(value),
            _ => {}
        }
    }

    /// Finds the keyframes on either side of a time. A time outside the keyframes is clamped to the nearest one.
    fn interval(&self, now: f64) -> KeyInterval {
        let passed = self.times_seconds.partition_point(|&time| time <= now as f32);
        let keys = [passed.saturating_sub(1), passed.min(self.times_seconds.len() - 1)];
        let [start, end] = keys.map(|key| f64::from(self.times_seconds[key]));
        let fraction = if end > start { ((now - start) / (end - start)).clamp(0.0, 1.0) } else { 0.0 };
        KeyInterval { keys, duration_seconds: end - start, fraction }
    }

    fn component(&self, value: usize, component: usize) -> f64 {
        self.values[value * self.property.components() + component].into()
    }

    fn interpolate(
        &self,
        KeyInterval { keys: [from, to], duration_seconds, fraction: t }: KeyInterval,
        component: usize,
    ) -> f64 {
        let at = |value| self.component(value, component);
        match self.interpolation {
            Interpolation::Step => at(from),
            Interpolation::Linear => at(from) + (at(to) - at(from)) * t,
            Interpolation::CubicSpline => {
                let start = at(3 * from + 1);
                let out_tangent = at(3 * from + 2);
                let in_tangent = at(3 * to);
                let end = at(3 * to + 1);
                let tangent_term = duration_seconds * t * (1.0 - t) * (out_tangent * (1.0 - t) - in_tangent * t);
                start + (end - start) * t * t * (3.0 - 2.0 * t) + tangent_term
            }
        }
    }

    fn rotation(&self, interval: KeyInterval) -> DQuat {
        if self.interpolation != Interpolation::Linear {
            return unit_rotation(std::array::from_fn(|i| self.interpolate(interval, i)));
        }
        let [from, to] = interval.keys.map(|key| unit_rotation(std::array::from_fn(|i| self.component(key, i))));
        from.slerp(to, interval.fraction)
    }
}

/// Normalizes a quaternion given as x, y, z and w. A zero quaternion gives the identity.
pub fn unit_rotation(quaternion: [f64; 4]) -> DQuat {
    glam::DVec4::from(quaternion).try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Evaluates a channel that has keys at 1 s and 3 s.
    fn state(property: Property, interpolation: Interpolation, values: &[f32], seconds: f64) -> (Transform, Vec<f32>) {
        let channel =
            Channel { node: 0, property, interpolation, times_seconds: [1.0, 3.0].into(), values: values.into() };
        let mut state = (Transform::default(), Vec::new());
        channel.apply(seconds, &mut state.0, &mut state.1);
        state
    }

    fn weights(interpolation: Interpolation, values: &[f32]) -> [f32; 4] {
        [0.0, 1.5, 3.0, 9.0].map(|seconds| state(Property::MorphWeights(1), interpolation, values, seconds).1[0])
    }

    #[test]
    fn each_interpolation_follows_its_curve_and_holds_its_ends() {
        assert_eq!(weights(Interpolation::Step, &[2.0, 6.0]), [2.0, 2.0, 6.0, 6.0]);
        assert_eq!(weights(Interpolation::Linear, &[2.0, 6.0]), [2.0, 3.0, 6.0, 6.0]);
        // These are the values and slopes of t³, which a cubic spline reproduces exactly.
        assert_eq!(weights(Interpolation::CubicSpline, &[99.0, 1.0, 3.0, 27.0, 27.0, 99.0]), [1.0, 3.375, 27.0, 27.0]);
    }

    #[test]
    fn a_rotation_takes_the_short_way_at_a_steady_rate() {
        let negated_quarter_turn = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, -1.0, -1.0];
        let (transform, _) = state(Property::Rotation, Interpolation::Linear, &negated_quarter_turn, 1.5);
        let x_axis = transform.parent_from_node().x_axis;
        assert!((x_axis.y.atan2(x_axis.x).to_degrees() - 22.5).abs() < 1e-9);
    }
}
