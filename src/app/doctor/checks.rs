//! Small scenes whose pictures are known from geometry and the definitions of the materials.
//!
//! All of them look straight down on a Lambertian floor of albedo 0.5. A card floats one unit above its left half, and
//! a sun at 45 degrees gives the floor an irradiance of π and throws the card's shadow onto its right half.

use std::path::Path;

use glanz::{Aov, Preset, Renderer, Scene, Shot};

const SIZE: u32 = 34;
const TOLERANCE: f32 = 0.03;
/// The places that are measured, with their pixels.
const PROBES: [(&str, [u32; 2]); 3] = [("the open floor", [25, 29]), ("the shadow", [25, 17]), ("the card", [8, 17])];

const SUN: &str =
    "environment = 'none'\nlight = [{ type = 'directional', direction = [1, -1, 0], intensity = 4.4429 }]";
const LAMBERT: &str = "specular = 'black', color = [0.8, 0.4, 0.2]";
const HALF_RED: &str = "unlit = true, color = [1, 0, 0], opacity = 0.5";

const LIT: Option<[f32; 3]> = Some([0.5; 3]);
const SHADOWED: Option<[f32; 3]> = Some([0.0; 3]);
const CARD: Option<[f32; 3]> = Some([0.8, 0.4, 0.2]);

pub struct Check {
    pub name: &'static str,
    /// The lines of the scene file that light it. `WHITE` stands for the path of a white image.
    lighting: &'static str,
    /// The keys of the card's material, and any further nodes.
    card: &'static str,
    nodes: &'static str,
    card_height: f32,
    /// Assignments on top of the `plain` preset, separated by spaces.
    settings: &'static str,
    output: Output,
    /// The value at each of [`PROBES`], where it is known.
    expected: [Option<[f32; 3]>; 3],
}

#[derive(Clone, Copy, PartialEq)]
enum Output {
    Radiance,
    /// 8-bit sRGB, divided by 255.
    Display,
    Depth,
}

const fn unshadowed(name: &'static str, settings: &'static str) -> Check {
    let expected = [LIT, LIT, CARD];
    Check {
        name,
        lighting: SUN,
        card: LAMBERT,
        nodes: "",
        card_height: 1.0,
        settings,
        output: Output::Radiance,
        expected,
    }
}

const fn shadowed(name: &'static str, settings: &'static str) -> Check {
    Check { expected: [LIT, SHADOWED, CARD], ..unshadowed(name, settings) }
}

const fn material(name: &'static str, settings: &'static str, card: &'static str, color: [f32; 3]) -> Check {
    Check { card, expected: [LIT, LIT, Some(color)], ..unshadowed(name, settings) }
}

pub const CHECKS: &[Check] = &[
    unshadowed("forward shading", ""),
    unshadowed("deferred shading", "pipeline=deferred antialiasing.technique=msaa"),
    unshadowed("multisampling", "antialiasing.technique=msaa"),
    unshadowed("accumulation", "antialiasing.technique=rotated-grid"),
    unshadowed("culling on the device", "culling.method=gpu"),
    Check {
        output: Output::Display,
        expected: [Some([0.735; 3]), None, Some([0.906, 0.665, 0.485])],
        ..unshadowed("sRGB output", "")
    },
    Check { output: Output::Depth, expected: [Some([5.0; 3]), None, Some([4.0; 3])], ..unshadowed("depth output", "") },
    material(
        "textures",
        "",
        "unlit = true, textures.color = { checker = ['#ff0000', '#0000ff'], offset = [0.25, 0.25], magnify = 'nearest' }",
        [1.0, 0.0, 0.0],
    ),
    Check { lighting: "environment = WHITE", ..unshadowed("image-based lighting", "") },
    Check {
        lighting: "environment = 'none'\nambient = 'white'",
        expected: [LIT, None, CARD],
        ..unshadowed("ambient occlusion", "occlusion.technique=ssao")
    },
    Check {
        // Twelve lights of intensity π/12 lie one unit above the open floor.
        lighting: "environment = 'none'\nlight = [{ type = 'point', position = [0.5, 1, 0.735], intensity = 0.2618, \
                   copies = { count = [12, 1, 1], step = [0.001, 0, 0] } }]",
        expected: [LIT, None, None],
        ..unshadowed("clustered lights", "")
    },
    shadowed("shadow maps", "shadows.technique=map shadows.filter=pcf shadows.resolution=256"),
    shadowed("soft shadow maps", "shadows.technique=cascaded shadows.filter=pcss shadows.resolution=256"),
    shadowed("variance shadow maps", "shadows.technique=map shadows.filter=variance shadows.resolution=256"),
    shadowed("planar shadows", "shadows.technique=planar"),
    shadowed("shadow volumes", "shadows.technique=volume"),
    shadowed("ray-traced shadows", "shadows.technique=raytraced"),
    material("blending", "", HALF_RED, [0.75, 0.25, 0.25]),
    material("weighted transparency", "transparency.technique=weighted", HALF_RED, [0.75, 0.25, 0.25]),
    material(
        "depth peeling",
        "transparency.technique=peeling antialiasing.technique=msaa",
        HALF_RED,
        [0.75, 0.25, 0.25],
    ),
    material(
        "glass",
        "",
        "transmission = 1, roughness = 0, specular = 'black', color = [1, 0.5, 0.25]",
        [0.5, 0.25, 0.125],
    ),
    // Water reflects 2% straight back, and this absorption halves the red over one unit.
    material("water", "", "water.absorption = [0.693, 0, 0]", [0.245, 0.49, 0.49]),
    Check {
        nodes: "{ shape = 'plane', translation = [0, 6, 0], material = { unlit = true, double_sided = true, color = [0, 1, 0] } }",
        ..material("mirrors", "", "mirror = 1", [0.0, 1.0, 0.0])
    },
    Check {
        card: "displacement = 0.5, textures.height.checker = ['white', 'white']",
        card_height: 0.5,
        output: Output::Depth,
        expected: [Some([5.0; 3]), None, Some([4.0; 3])],
        ..unshadowed("displacement", "")
    },
    // A wide line covers the card's diagonal.
    Check {
        expected: [LIT, None, Some([0.0; 3])],
        ..unshadowed("wireframe", "geometry.wireframe=true geometry.line_width=3")
    },
    shadowed("ray tracing", "pipeline=raytrace shadows.technique=map raytrace.samples=1"),
    Check {
        // A black card bounces no light.
        card: "specular = 'black', color = 'black'",
        expected: [LIT, SHADOWED, Some([0.0; 3])],
        ..shadowed("path tracing", "pipeline=pathtrace shadows.technique=map raytrace.samples=4")
    },
];

impl Check {
    /// Draws the scene, and describes each place that is wrong. `white` is a white image file.
    pub fn run(&self, renderer: &mut Renderer, white: &Path) -> glanz::Result<Vec<String>> {
        let Self { card, nodes, card_height, .. } = self;
        let lighting = self.lighting.replace("WHITE", &toml::Value::from(white.display().to_string()).to_string());
        let scene = Scene::from_toml(&format!(
            "{lighting}
            background = 'transparent'
            camera = {{ eye = [0, 5, 0], up = [0, 0, -1], orthographic = 2 }}
            node = [
                {{ shape = 'plane', scale = [1.5, 1, 4], material = {{ specular = 'black', color = [0.5, 0.5, 0.5] }} }},
                {{ shape = 'plane', scale = 0.25, translation = [-0.5, {card_height}, 0], material = {{ {card} }} }},
                {nodes}
            ]"
        ))?;
        let mut settings = scene.settings().clone();
        settings.apply(&Preset::open("plain")?);
        for (key, value) in self.settings.split(' ').filter_map(|assignment| assignment.split_once('=')) {
            settings.set(key, value)?;
        }
        let mut shot = Shot::new([SIZE; 2]);
        shot.settings = Some(settings);
        shot.linear = self.output == Output::Radiance;
        shot.aovs.extend((self.output == Output::Depth).then_some(Aov::Depth));
        let picture = renderer.render(&scene, &shot)?;

        let value = |pixel: usize, channel: usize| match self.output {
            Output::Radiance => Some(picture.linear()?[4 * pixel + channel]),
            Output::Display => Some(f32::from(picture.rgba8()?[4 * pixel + channel]) / 255.0),
            Output::Depth => Some(picture.aov(Aov::Depth)?[pixel]),
        };
        let fault = |((place, [x, y]), expected): ((&str, [u32; 2]), Option<[f32; 3]>)| {
            let found = [0, 1, 2].map(|channel| value((y * SIZE + x) as usize, channel).unwrap_or(f32::NAN));
            let is_right = found.iter().zip(expected?).all(|(found, expected)| (found - expected).abs() <= TOLERANCE);
            (!is_right).then(|| format!("{place} is {found:.3?}, not {:?}", expected.unwrap_or_default()))
        };
        Ok(PROBES.into_iter().zip(self.expected).filter_map(fault).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_picture_is_described() {
        let expects_a_missing_shadow = shadowed("no shadows", "");
        let faults = expects_a_missing_shadow.run(&mut Renderer::new().unwrap(), Path::new("")).unwrap();
        assert_eq!(faults, ["the shadow is [0.500, 0.500, 0.500], not [0.0, 0.0, 0.0]"]);
    }
}
