//! Choosing an exposure from a scene's lights. It depends on neither the camera nor the time, so all frames agree.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec4};
use rustc_hash::FxHashMap;

use super::Scene;
use super::hull::quantile;
use super::image::{Image, Pixels};
use super::light::LightKind;
use super::material::Slot;
use super::mesh::Primitive;
use super::pose::{PlacedLight, Pose};
use crate::Settings;
use crate::geometry::srgb;

const SAMPLE_COUNT: usize = 2048;
/// The exposure suits the level that this fraction of the lit vertices stays below.
const METERED_FRACTION: f64 = 0.6;
/// A scene that reflects no more than this is left alone. The tone curve still shows its colours.
const MAX_UNCHANGED_RADIANCE: f64 = 2.0;
/// A brighter one is brought down to this, under which a white surface that faces the light is white.
const TARGET_IRRADIANCE: f64 = PI;
/// What is nearer than this to a lamp is taken for its bulb or its shade, and not metered unless it is all there is.
const FIXTURE_RADIUS_METRES: f64 = 0.5;
const THUMBNAIL_SIZE: u32 = 64;

/// A vertex that is metered.
struct Sample<'a> {
    primitive: &'a Primitive,
    vertex: usize,
    irradiance: f64,
    is_fixture: bool,
}

impl Scene {
    /// Whether `tonemap.auto_exposure` is on for this scene, given or not.
    #[doc(hidden)]
    pub fn has_auto_exposure(&self, settings: &Settings) -> bool {
        settings.tonemap.auto_exposure.unwrap_or(self.is_bare_model && settings.tonemap.exposure == 0.0)
    }

    /// The factor that brings the lights, as they are at rest, into the display's range. It is never above 1.
    pub(crate) fn auto_light_scale(&self) -> f32 {
        let mut lights = self.graph.nodes.iter().filter_map(|node| node.light);
        // Most scenes have only a dim sun, and need not be posed.
        let (first, second) = (lights.next(), lights.next());
        let is_dim = |sun: super::light::Light| f64::from(sun.intensity * sun.color.max_element()) <= TARGET_IRRADIANCE;
        if second.is_none() && first.is_none_or(|light| light.kind == LightKind::Directional && is_dim(light)) {
            return 1.0;
        }
        let pose = Pose::new(&self.graph, None, None);
        let samples = lit_samples(&pose);
        let metered = quantile(samples.iter().map(|sample| sample.irradiance), METERED_FRACTION);
        let mut thumbnails = Thumbnails::default();
        let radiances = samples.iter().map(|sample| sample.irradiance / PI * reflectance(sample, &mut thumbnails));
        // The first test is implied by the second, and spares decoding the textures.
        let is_blown_out =
            metered / PI > MAX_UNCHANGED_RADIANCE && quantile(radiances, METERED_FRACTION) > MAX_UNCHANGED_RADIANCE;
        if is_blown_out { (TARGET_IRRADIANCE / metered) as f32 } else { 1.0 }
    }
}

/// Evenly spaced vertices, of those that some light reaches.
fn lit_samples<'a>(pose: &'a Pose) -> Vec<Sample<'a>> {
    let instances = pose.instances.iter().filter(|instance| !instance.primitive.material.unlit && !instance.is_clear());
    let count: usize = instances.clone().map(|instance| instance.primitive.geometry.positions.len()).sum();
    let vertices = instances
        .flat_map(|instance| (0..instance.primitive.geometry.positions.len()).map(move |vertex| (instance, vertex)));
    // An odd step is less likely to hit the same corner of every instance.
    let samples = vertices.step_by((count / SAMPLE_COUNT) | 1).map(|(instance, vertex)| {
        let point = instance.world_position(vertex);
        let mut lamps = pose.lights.iter().filter(|placed| placed.light.kind != LightKind::Directional);
        Sample {
            primitive: &instance.primitive,
            vertex,
            irradiance: pose.lights.iter().map(|light| irradiance(light, point)).sum(),
            is_fixture: lamps.any(|lamp| lamp.position.distance(point) < FIXTURE_RADIUS_METRES),
        }
    });
    let (fixtures, others): (Vec<_>, _) =
        samples.filter(|sample| sample.irradiance.is_normal()).partition(|sample| sample.is_fixture);
    if others.is_empty() { fixtures } else { others }
}

/// Small copies of the images, so that only one is held at its full size at a time.
type Thumbnails = FxHashMap<*const Image, Option<Pixels>>;

/// An estimate of π times the BRDF, away from the highlight. There GGX falls with α², so smooth metal stays dark.
fn reflectance(
    &Sample { primitive: Primitive { geometry, material }, vertex, .. }: &Sample,
    thumbnails: &mut Thumbnails,
) -> f64 {
    let mut texel = |slot| {
        let texture = material.textures.get(&slot)?;
        let uv = texture.image_from_uv.transform_point2(*geometry.uvs[texture.uv_set].get(vertex)?);
        let shrink = |pixels: Pixels| image::imageops::thumbnail(&pixels, THUMBNAIL_SIZE, THUMBNAIL_SIZE);
        let pixels =
            thumbnails.entry(Arc::as_ptr(&texture.image)).or_insert_with(|| texture.image.decode().ok().map(shrink));
        let at = (uv.rem_euclid(Vec2::ONE) * THUMBNAIL_SIZE as f32).as_uvec2();
        Some(Vec4::from(pixels.as_ref()?.get_pixel_checked(at.x, at.y)?.0.map(f32::from)) / 255.0)
    };
    let color = material.base_color
        * texel(Slot::BaseColor).map_or(Vec4::ONE, |texel| texel.map(srgb::decode))
        * geometry.colors.get(vertex).unwrap_or(&Vec4::ONE);
    let [_, roughness, metallic, _] = texel(Slot::MetallicRoughness).unwrap_or(Vec4::ONE).into();
    let (alpha, metallic) = ((roughness * material.roughness).powi(2), metallic * material.metallic);
    (color.truncate().max_element() * (1.0 - metallic + metallic * alpha * alpha)).into()
}

/// The irradiance of a surface that faces the light, if nothing is in the way. The soft edges of ranges and cones do
/// not count.
fn irradiance(&PlacedLight { light, position, direction }: &PlacedLight, point: DVec3) -> f64 {
    let intensity = f64::from(light.intensity) * f64::from(light.color.max_element());
    let distance = point.distance(position);
    match (light.kind, light.attenuation.map(|terms| terms.map(f64::from))) {
        (LightKind::Directional, _) => intensity,
        _ if light.range.is_some_and(|range| distance > range.into()) => 0.0,
        (LightKind::Spot { outer_radians, .. }, _)
            if direction.angle_between(point - position) > outer_radians.into() =>
        {
            0.0
        }
        (_, Some([constant, linear, quadratic])) => {
            intensity / (constant + distance * (linear + distance * quadratic)).max(1.0)
        }
        (_, None) => intensity / distance.powi(2),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lights_that_would_blow_the_model_out_lower_the_exposure() {
        let stops = |light: &str| {
            let text = format!("node = [{{ shape = 'box', scale = 0.001 }}]\nlight = [{{ {light} }}]");
            Scene::from_toml(&text).unwrap().auto_light_scale().log2()
        };
        // Both give 1024 π.
        assert!((stops("type = 'directional', direction = [0, -1, 0], intensity = 3217") + 10.0).abs() < 0.01);
        assert!((stops("type = 'point', position = [0, 4, 0], intensity = 51472") + 10.0).abs() < 0.01);
        assert_eq!(stops("type = 'point', position = [0, 400, 0], intensity = 51472"), 0.0);
        assert_eq!(stops("type = 'spot', position = [0, 4, 0], direction = [0, 1, 0], intensity = 51472"), 0.0);
        assert_eq!(stops("type = 'directional', direction = [0, -1, 0], intensity = 6"), 0.0);
        assert!((stops("type = 'point', position = [0, 0.25, 0], intensity = 201") + 10.0).abs() < 0.02);
    }

    #[test]
    fn what_reflects_little_bears_more_light() {
        let scale = |material: &str| {
            let light = "light = [{ type = 'directional', direction = [0, -1, 0], intensity = 100 }]";
            let text = format!("node = [{{ shape = 'box', material = {{ {material} }} }}]\n{light}");
            Scene::from_toml(&text).unwrap().auto_light_scale()
        };
        assert_eq!([scale("metallic = 1, roughness = 0.3"), scale("color = [0.02, 0.02, 0.02]")], [1.0; 2]);
        assert_eq!([scale("metallic = 1, roughness = 1"), scale("color = [0.5, 0, 0]")], [(PI / 100.0) as f32; 2]);
    }

    #[test]
    fn a_bulb_and_what_is_unlit_are_not_metered() {
        let text = "node = [{ shape = 'box', scale = 0.001 }, { shape = 'sphere', scale = 90, material.unlit = true }, \
                    { shape = 'sphere', scale = 0.05, translation = [0, 4, 0] }]\n\
                    light = [{ type = 'point', position = [0, 4, 0], intensity = 51472 }]";
        assert!((Scene::from_toml(text).unwrap().auto_light_scale().log2() + 10.0).abs() < 0.01);
    }
}
