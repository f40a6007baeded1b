//! A small scene with one of each kind of object that techniques must treat specially.

use glanz::Scene;

use crate::common::{nodes, quoted, scene};

/// Settings that make the costly techniques cheap, while all their passes still run.
pub const CHEAP_SETTINGS: [&str; 7] = [
    "shadows.resolution=128",
    "occlusion.directions=8",
    "accumulation.samples=4",
    "transparency.layers=3",
    "raytrace.shadow_samples=2",
    "tessellation.edge_pixels=4",
    "geometry.vector_length=2",
];

pub const MIRROR: &str = "name = 'mirror', shape = 'card', scale = [1.1, 0.8, 1], translation = [1.5, 0.8, -1], rotation = [0, -25, 0], \
                          material = { color = 'black', mirror = 0.9 }";

const CAMERA_AND_LIGHTS: &str = "camera = { eye = [0, 2.6, 6], target = [0, 0.55, 0], fov = 36 }
ambient = [0.1, 0.1, 0.1]
light = [
  { type = 'directional', direction = [0.4, -1, -0.5], intensity = 1.5, radius = 0.03 },
  { type = 'point', position = [1.5, 2.5, 2], intensity = 6, radius = 0.1 },
]";

/// The offsets put the floor's outline in the middle of squares, where filtering leaves no sliver of the next square.
const MATERIALS: &str = "material.green = { color = [0.1, 0.7, 0.1] }
material.floor.textures.color = { checker = ['#bbb', '#999'], scale = 2, offset = [0.25, 0.25] }
material.floor.textures.height = { pattern = 'checker', offset = [0.25, 0.25] }
material.floor.height_scale = 0.005";

/// Builds a floor with relief, a skinned, a masked and a blended object, instances (one with a negative scale), a point
/// and `extra_nodes`, under a directional light and a point light.
pub fn mixed_scene(environment: &str, extra_nodes: &[&str]) -> Scene {
    mixed_scene_with(&format!("environment = '{environment}'\n{CAMERA_AND_LIGHTS}"), extra_nodes)
}

/// Builds the same objects, with the camera and the lighting that the lines of `setup` give.
pub fn mixed_scene_with(setup: &str, extra_nodes: &[&str]) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    let skinned = folder.path().join("skinned.gltf");
    std::fs::write(&skinned, crate::deformation::skinned_square()).unwrap();
    let own = [
        "name = 'floor', shape = 'plane', segments = 4, scale = [2.7, 1, 1.7], shadows = false, material = 'floor'",
        &format!(
            "name = 'skinned', model = {}, scale = 0.6, translation = [-1.7, 0.3, -0.6], material = {{ color = [0.8, 0.1, 0.1], double_sided = true }}",
            quoted(&skinned)
        ),
        "name = 'masked', shape = 'card', scale = 0.8, translation = [-0.1, 1.1, -0.8], material = { alpha_cutoff = 0.5, double_sided = true, \
         textures.color = { cutout = 'tree', colors = ['#c0c', '#e4e'] } }",
        "name = 'blended', shape = 'sphere', segments = 12, scale = 0.45, translation = [1.2, 0.45, 0.9], material = { color = [0.1, 0.2, 0.9], opacity = 0.6 }",
        "name = 'box', shape = 'box', scale = 0.25, translation = [-1.2, 0.25, 1], material = 'green', copies = { count = [2, 1, 1], step = [0.8, 0, 0] }",
        "name = 'box', shape = 'box', scale = [-0.3, 0.3, 0.3], rotation = [0, 30, 0], translation = [0.2, 0.3, 0.5], material = 'green'",
        "mesh = { mode = 'points', positions = [[0, 0.1, 1.5]] }",
    ];
    let mut scene = scene(&[setup, MATERIALS, &nodes(&[&own, extra_nodes].concat())]);
    scene.set_time(Some(0.4));
    scene
}
