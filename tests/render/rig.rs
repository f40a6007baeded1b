//! What the tests share: a validated renderer, and ways to look at its pictures.

use std::path::Path;

use glam::{Vec3, Vec4};
use glanz::{Aov, DeviceOptions, FrameReport, Renderer, Scene, Settings, Shot};

/// No light but what a test adds, and nothing between the shading and the pixel.
const DARK: &str = "version = 1\nenvironment = 'none'\nbackground = 'transparent'\n";
/// Sees the plane shape exactly, with +X to the right and +Z down.
pub const FROM_ABOVE: &str = "camera = { eye = [0, 5, 0], up = [0, 0, -1], orthographic = 2 }\n";
pub const PIPELINES: [&str; 2] = ["pipeline=forward", "pipeline=deferred"];
/// The same from +Z.
pub const FROM_THE_FRONT: &str = "camera = { eye = [0, 0, 5], orthographic = 2 }\n";

pub struct Rig(Option<Renderer>);

#[derive(Clone, PartialEq)]
pub struct Frame {
    pub size: [u32; 2],
    pub pixels: Vec<Vec4>,
}

/// A scene from these lines, in the dark unless they name an environment.
pub fn scene(lines: &[&str]) -> Scene {
    let text = lines.join("\n");
    let is_default = |line: &&str| !text.lines().any(|own| own.split(' ').next() == line.split(' ').next());
    let head: Vec<_> = DARK.lines().filter(is_default).collect();
    Scene::from_toml(&format!("{}\n{text}", head.join("\n"))).unwrap_or_else(|error| panic!("{error}"))
}

/// The line of a scene that has these nodes.
pub fn nodes(list: &[impl AsRef<str>]) -> String {
    format!("node = [{}]", list.iter().map(|node| format!("{{ {} }}", node.as_ref())).collect::<Vec<_>>().join(", "))
}

/// `plain`, then each `key=value`.
pub fn settings(changes: &[&str]) -> Settings {
    let mut settings = Settings::default();
    settings.apply(&glanz::Preset::open("plain").unwrap());
    for (key, value) in changes.iter().filter_map(|change| change.split_once('=')) {
        settings.set(key, value).unwrap();
    }
    settings
}

/// A path as a TOML string.
pub fn quoted(path: &Path) -> String {
    format!("'{}'", path.display())
}

impl Rig {
    pub fn new() -> Self {
        Self::without(&[])
    }

    /// On a device that seems to lack these features and formats.
    pub fn without(names: &[&str]) -> Self {
        let mut options = DeviceOptions::default();
        options.without = names.iter().map(|&name| name.into()).collect();
        Self::with(&options)
    }

    pub fn with(options: &DeviceOptions) -> Self {
        let mut options = options.clone();
        options.validate = true;
        Self(Some(Renderer::with_options(&options).unwrap_or_else(|error| panic!("{error}"))))
    }

    pub fn renderer(&mut self) -> &mut Renderer {
        self.0.as_mut().unwrap()
    }

    pub fn report(&mut self) -> &FrameReport {
        self.renderer().last_frame()
    }

    /// Linear values, or for a display shot the bytes as they are.
    pub fn shoot(&mut self, scene: &Scene, shot: &Shot) -> Frame {
        let picture = self.renderer().render(scene, shot).unwrap_or_else(|error| panic!("{error}"));
        let bytes = || picture.rgba8().unwrap().iter().map(|&byte| byte.into()).collect();
        let values: Vec<f32> = picture.linear().map_or_else(bytes, <[f32]>::to_vec);
        assert!(values.iter().all(|value| value.is_finite()), "the picture holds NaN or infinity");
        Frame { size: picture.size(), pixels: values.chunks(4).map(Vec4::from_slice).collect() }
    }

    pub fn linear(&mut self, scene: &Scene, side: u32, changes: &[&str]) -> Frame {
        self.shoot(scene, &shot([side; 2], true, changes))
    }

    /// In as many of each pixel's channels as it has.
    pub fn aov(&mut self, scene: &Scene, side: u32, kind: Aov, changes: &[&str]) -> Frame {
        let mut shot = shot([side; 2], false, changes);
        shot.aovs = vec![kind];
        let picture = self.renderer().render(scene, &shot).unwrap_or_else(|error| panic!("{error}"));
        let widen =
            |values: &[f32]| Vec4::from_array(std::array::from_fn(|index| values.get(index).copied().unwrap_or(0.0)));
        Frame { size: picture.size(), pixels: picture.aov(kind).unwrap().chunks(kind.channels()).map(widen).collect() }
    }

    pub fn refusal(&mut self, scene: &Scene, shot: &Shot) -> String {
        self.renderer().render(scene, shot).expect_err("it should be refused").to_string()
    }

    pub fn display(&mut self, scene: &Scene, side: u32, changes: &[&str]) -> Frame {
        self.shoot(scene, &shot([side; 2], false, changes))
    }
}

pub fn shot(size: [u32; 2], linear: bool, changes: &[&str]) -> Shot {
    let mut shot = Shot::new(size);
    (shot.linear, shot.settings) = (linear, Some(settings(changes)));
    shot
}

impl Drop for Rig {
    fn drop(&mut self) {
        if let Some(Err(error)) = self.0.take().filter(|_| !std::thread::panicking()).map(Renderer::close) {
            panic!("{error}");
        }
    }
}

impl Frame {
    pub fn at(&self, x: u32, y: u32) -> Vec4 {
        self.pixels[(y * self.size[0] + x) as usize]
    }

    pub fn centre(&self) -> Vec3 {
        self.at(self.size[0] / 2, self.size[1] / 2).truncate()
    }

    /// Each pixel with its centre, from -1 to 1, right and down.
    pub fn placed(&self) -> impl Iterator<Item = (f32, f32, Vec4)> {
        let place = |index: u32, count: u32| (2 * index + 1) as f32 / count as f32 - 1.0;
        let [width, height] = self.size;
        (0..).zip(&self.pixels).map(move |(i, &pixel)| (place(i % width, width), place(i / width, height), pixel))
    }

    /// The pixel that holds a place, from -1 to 1, right and down.
    pub fn near(&self, x: f32, y: f32) -> Vec4 {
        self.at(((x + 1.0) / 2.0 * self.size[0] as f32) as u32, ((y + 1.0) / 2.0 * self.size[1] as f32) as u32)
    }

    /// The largest difference in any channel, per pixel.
    pub fn differences(&self, other: &Self) -> impl Iterator<Item = f32> {
        self.pixels.iter().zip(&other.pixels).map(|(a, b)| (*a - *b).abs().max_element())
    }

    pub fn mean(&self) -> Vec4 {
        self.pixels.iter().sum::<Vec4>() / self.pixels.len() as f32
    }

    pub fn mean_difference(&self, other: &Self) -> f32 {
        self.differences(other).sum::<f32>() / self.pixels.len() as f32
    }

    /// The share of the pixels that differ by more than `tolerance`.
    pub fn share_differing(&self, other: &Self, tolerance: f32) -> f32 {
        self.differences(other).filter(|&difference| difference > tolerance).count() as f32 / self.pixels.len() as f32
    }
}

/// Within a fraction of the expected value, and a little more for values near zero.
#[track_caller]
pub fn assert_close(found: Vec3, expected: Vec3, fraction: f32, what: impl std::fmt::Display) {
    let allowed = expected.abs() * fraction + 5e-4;
    assert!((found - expected).abs().cmple(allowed).all(), "{what}: found {found}, expected {expected}");
}
