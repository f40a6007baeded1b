//! One small scene with a little of everything that techniques must take care over.

use glanz::Scene;

use crate::rig::{nodes, quoted, scene};

/// Changes that keep the costly techniques cheap, while all their passes still run.
pub const CHEAP: [&str; 7] = [
    "shadows.resolution=128",
    "occlusion.directions=8",
    "accumulation.samples=4",
    "transparency.layers=3",
    "raytrace.shadow_samples=2",
    "tessellation.edge_pixels=4",
    "geometry.vector_length=2",
];

pub const MIRROR: &str = "shape = 'card', scale = [1.1, 0.8, 1], translation = [1.5, 0.8, -1], rotation = [0, -25, 0], \
                          material = { color = 'black', mirror = 0.9 }";

const STAGE: &str = "camera = { eye = [0, 2.6, 6], target = [0, 0.55, 0], fov = 36 }
ambient = [0.1, 0.1, 0.1]
light = [
  { type = 'directional', direction = [0.4, -1, -0.5], intensity = 1.5, radius = 0.03 },
  { type = 'point', position = [1.5, 2.5, 2], intensity = 6, radius = 0.1 },
]
material.green = { color = [0.1, 0.7, 0.1] }
material.floor.textures.color = { checker = ['#bbb', '#999'], scale = 2 }
material.floor.textures.height = { pattern = 'checker' }
material.floor.height_scale = 0.005";

/// A floor with relief; skinned, masked and blended objects; instances, one with a negative scale; points; and `more`.
pub fn medley(environment: &str, more: &[&str]) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    let skinned = folder.path().join("skinned.gltf");
    std::fs::write(&skinned, crate::deformation::model()).unwrap();
    let own = [
        "shape = 'plane', segments = 4, scale = [2.7, 1, 1.7], shadows = false, material = 'floor'",
        &format!(
            "model = {}, scale = 0.6, translation = [-1.7, 0.3, -0.6], material = {{ color = [0.8, 0.1, 0.1], double_sided = true }}",
            quoted(&skinned)
        ),
        "shape = 'card', scale = 0.8, translation = [-0.1, 1.1, -0.8], material = { alpha_cutoff = 0.5, double_sided = true, \
         textures.color = { cutout = 'tree', colors = ['#c0c', '#e4e'] } }",
        "shape = 'sphere', segments = 12, scale = 0.45, translation = [1.2, 0.45, 0.9], material = { color = [0.1, 0.2, 0.9], opacity = 0.6 }",
        "shape = 'box', scale = 0.25, translation = [-1.2, 0.25, 1], material = 'green', copies = { count = [2, 1, 1], step = [0.8, 0, 0] }",
        "shape = 'box', scale = [-0.3, 0.3, 0.3], rotation = [0, 30, 0], translation = [0.2, 0.3, 0.5], material = 'green'",
        "mesh = { mode = 'points', positions = [[0, 0.1, 1.5]] }",
    ];
    let mut scene = scene(&[&format!("environment = '{environment}'"), STAGE, &nodes(&[&own, more].concat())]);
    scene.set_time(Some(0.4));
    scene
}
