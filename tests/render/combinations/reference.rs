//! The scene of the pairwise test, and what rays say about it.
//!
//! The sun is red, the lamp is green and the environment is blue, so that each channel of a picture isolates one
//! effect: the sun's shadows, the lamp's shadows and ambient occlusion.

use glam::{Vec3, Vec4};
use glanz::{Aov, Scene};

use crate::common::{Frame, TestRenderer, linear_shot, quoted};
use crate::mixed_scene::{MIRROR, mixed_scene_with};

pub const SIZE: [u32; 2] = [128, 80];
pub const SHADOW_MAP_SIDE: u32 = 512;
/// The channel of the environment and the ambient light.
pub const BLUE: usize = 2;

const EYE: Vec3 = Vec3::new(0.0, 4.2, 5.0);
const SPHERE_CENTRE: Vec3 = Vec3::new(1.2, 0.45, 0.9);
const SPHERE_RADIUS: f32 = 0.45;
/// The floor's height map has steps at these values of ±x and ±z, halfway to its outline.
const RELIEF_STEPS: Vec3 = Vec3::new(1.35, 0.0, 0.85);

/// A slab above the view. Its shadows are many filter widths across, and it must not be culled as a caster.
const AWNING: &str = "shape = 'box', scale = [0.6, 0.01, 0.5], translation = [0.3, 3.4, 1.35]";
/// The depth of the masked card. Both lights are in front of it.
pub const MASKED_CARD_Z: f32 = -0.8;

pub struct Light {
    pub name: &'static str,
    pub channel: usize,
    keys: &'static str,
    radius: f32,
    /// An upper bound on the width of a shadow-map texel on the floor, in scene units.
    pub texel_width: f32,
    /// An upper bound on half the width of a penumbra on the floor, in scene units.
    pub penumbra: f32,
}

pub const LIGHTS: [Light; 2] = [
    // The map spans at most the scene's diagonal of 8 units. The highest caster is 3.7 units away along the light.
    Light {
        name: "sun",
        channel: 0,
        keys: "type = 'directional', direction = [-0.3, -1, -0.3], color = [1, 0, 0], intensity = 3",
        radius: 0.015,
        texel_width: 8.0 / SHADOW_MAP_SIDE as f32,
        penumbra: 0.015 * 3.7,
    },
    // A cube face has half the resolution and spans twice the lamp's height. The highest caster is halfway up.
    Light {
        name: "lamp",
        channel: 1,
        keys: "type = 'point', position = [0.9, 6.8, 2.1], color = [0, 1, 0], intensity = 150",
        radius: 0.06,
        texel_width: 2.0 * 6.8 / (SHADOW_MAP_SIDE / 2) as f32,
        penumbra: 0.06,
    },
];

/// The versions of the scene. The software pipeline refuses mirrors.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Version {
    WithMirror,
    WithoutMirror,
}

/// Builds the scene. `light_keys` returns further keys for each light.
fn build_scene(version: Version, light_keys: impl Fn(&Light) -> String) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    let environment = folder.path().join("blue.exr");
    image::Rgb32FImage::from_pixel(16, 8, [0.0, 0.0, 0.7].into()).save(&environment).unwrap();
    let lights = LIGHTS.map(|light| format!("{{ {}, {} }}", light.keys, light_keys(&light))).join(", ");
    let setup = format!(
        "environment = {}\nambient = [0, 0, 0.2]\nlight = [{lights}]\n\
         camera = {{ eye = {EYE}, target = [0, 0.5, 0], fov = 36 }}",
        quoted(&environment)
    );
    mixed_scene_with(&setup, if version == Version::WithMirror { &[AWNING, MIRROR] } else { &[AWNING] })
}

pub fn shadowed_scene(version: Version) -> Scene {
    build_scene(version, |light| format!("radius = {}", light.radius))
}

pub fn unshadowed_scene(version: Version) -> Scene {
    build_scene(version, |light| format!("radius = {}, shadows = false", light.radius))
}

/// What the centre of a pixel shows.
#[derive(Clone, Copy, PartialEq)]
pub enum Object {
    Background,
    Floor,
    Box,
    Skinned,
    Masked,
    Blended,
    Mirror,
    /// The blended sphere's image in the mirror.
    BlendedInMirror,
    Point,
}

/// A pixel on a level surface that a light either reaches in full or does not reach at all.
pub struct ShadowSample {
    pub index: usize,
    /// 0 or 1.
    pub visibility: f32,
    /// The distance to the nearest visible edge of a shadow, in scene units.
    pub clearance: f32,
}

/// Facts about each pixel of the scene with the mirror.
pub struct Reference {
    pub objects: Vec<Object>,
    pub positions: Vec<Vec3>,
    normals: Frame,
    /// The samples for each of [`LIGHTS`].
    pub shadow_samples: [Vec<ShadowSample>; 2],
    /// A path-traced picture without bounces. Its blue channel has the true ambient occlusion.
    pub occluded: Frame,
}

impl Reference {
    pub fn new(renderer: &mut TestRenderer, scene: &Scene) -> Self {
        let kinds = [Aov::Id, Aov::Position, Aov::Normal];
        let [ids, positions, normals] = renderer.aovs(scene, linear_shot(SIZE, &[]), kinds);
        let direct_paths = ["pipeline=pathtrace", "raytrace.depth=0", "raytrace.samples=16"];
        let mut reference = Self {
            objects: ids.pixels.iter().map(|id| object_with_id(scene, id.x as u32)).collect(),
            positions: positions.pixels.iter().map(|position| position.truncate()).collect(),
            normals,
            shadow_samples: Default::default(),
            occluded: renderer.render(scene, &linear_shot(SIZE, &direct_paths)),
        };
        for index in reference.region(|index| reference.objects[index] == Object::Mirror) {
            let position = reference.positions[index];
            let reflected = (position - EYE).reflect(reference.normals.pixels[index].truncate());
            if (SPHERE_CENTRE - position).reject_from(reflected).length() < SPHERE_RADIUS {
                reference.objects[index] = Object::BlendedInMirror;
            }
        }
        let hard_shadows = build_scene(Version::WithMirror, |_| "radius = 0".into());
        let rays = linear_shot(SIZE, &["pipeline=raytrace", "raytrace.samples=1"]);
        let shadowed = renderer.render(&hard_shadows, &rays);
        let unshadowed = renderer.render(&unshadowed_scene(Version::WithMirror), &rays);
        reference.shadow_samples = LIGHTS.map(|Light { channel, .. }| {
            // Rounding to a tenth hides the rounding of half floats. A surface that faces away counts as shadowed.
            let ratio = |(a, b): (&Vec4, &Vec4)| Vec4::splat((10.0 * a[channel] / (b[channel] + 1e-6)).round() / 10.0);
            let pixels = shadowed.pixels.iter().zip(&unshadowed.pixels).map(ratio).collect();
            reference.find_shadow_samples(&Frame { size: SIZE, pixels })
        });
        reference
    }

    /// Returns the indices of the pixels that satisfy a condition.
    pub fn region(&self, condition: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.objects.len()).filter(|&index| condition(index)).collect()
    }

    /// Whether one of `objects` shows within `radius` pixels.
    pub fn is_near(&self, index: usize, radius: usize, objects: &[Object]) -> bool {
        self.normals.neighbours(index, radius).any(|neighbour| objects.contains(&self.objects[neighbour]))
    }

    /// Whether the pixel and its neighbours all show this object.
    pub fn is_inside(&self, index: usize, object: Object) -> bool {
        self.normals.neighbours(index, 1).all(|neighbour| self.objects[neighbour] == object)
    }

    /// Whether a step of the floor's height map lies within `distance` of a pixel's surface.
    pub fn is_near_relief(&self, index: usize, distance: f32) -> bool {
        let from_steps = (self.positions[index].abs() - RELIEF_STEPS).abs();
        self.objects[index] == Object::Floor && from_steps.x.min(from_steps.z) < distance
    }

    /// Returns the distance from a pixel's surface to the nearest surface in `region`, in scene units.
    pub fn distance_to(&self, index: usize, region: &[usize]) -> f32 {
        let distances = region.iter().map(|&other| self.positions[other].distance_squared(self.positions[index]));
        distances.fold(f32::INFINITY, f32::min).sqrt()
    }

    fn find_shadow_samples(&self, visibility: &Frame) -> Vec<ShadowSample> {
        let is_edge = |index: usize| {
            let [min, max] = visibility.range_around(index, 1);
            min.x < max.x
        };
        let edges = self.region(|index| self.objects[index] != Object::Background && is_edge(index));
        let is_level = |index: usize| {
            self.is_inside(index, Object::Floor)
                || self.is_inside(index, Object::Box) && self.normals.range_around(index, 1)[0].y > 0.99
        };
        let sample = |index: usize| ShadowSample {
            index,
            visibility: visibility.pixels[index].x,
            clearance: self.distance_to(index, &edges),
        };
        let is_full_or_none = |index: usize| [0.0, 1.0].contains(&visibility.pixels[index].x);
        self.region(|index| is_level(index) && is_full_or_none(index)).into_iter().map(sample).collect()
    }
}

fn object_with_id(scene: &Scene, id: u32) -> Object {
    let Some(node) = scene.node(id) else { return Object::Background };
    match node.name {
        "floor" => Object::Floor,
        "box" => Object::Box,
        "skinned" => Object::Skinned,
        "masked" => Object::Masked,
        "blended" => Object::Blended,
        "mirror" => Object::Mirror,
        _ => node.parent.map_or(Object::Point, |parent| object_with_id(scene, parent)),
    }
}
