//! What the tests share: a renderer under validation, builders for scenes and shots, and measures of pictures.

use std::path::Path;

use glam::{Vec3, Vec4};
use glanz::{Aov, DeviceOptions, FrameReport, Renderer, Scene, Settings, Shot};

/// The default lines of a scene file, which leave it without light or background.
const SCENE_DEFAULTS: &str = "version = 1\nenvironment = 'none'\nbackground = 'transparent'\n";
/// A camera that exactly frames the `plane` shape, with +X to the right and +Z down.
pub const FROM_ABOVE: &str = "camera = { eye = [0, 5, 0], up = [0, 0, -1], orthographic = 2 }\n";
/// A camera on +Z that frames the square from −1 to 1.
pub const FROM_THE_FRONT: &str = "camera = { eye = [0, 0, 5], orthographic = 2 }\n";
pub const FORWARD: &str = "pipeline=forward";
pub const DEFERRED: &str = "pipeline=deferred";
pub const PIPELINES: [&str; 2] = [FORWARD, DEFERRED];

/// A renderer with validation enabled. Dropping it fails the test on any validation message or leak.
pub struct TestRenderer(Option<Renderer>);

/// A rendered picture or AOV, in rows from the top.
#[derive(Clone, PartialEq)]
pub struct Frame {
    pub size: [u32; 2],
    pub pixels: Vec<Vec4>,
}

/// Parses these lines as a scene file. The scene has no environment and no background unless they name one.
pub fn scene(lines: &[&str]) -> Scene {
    let text = lines.join("\n");
    let is_unset = |line: &&str| !text.lines().any(|own| own.split(' ').next() == line.split(' ').next());
    let defaults: Vec<_> = SCENE_DEFAULTS.lines().filter(is_unset).collect();
    Scene::from_toml(&format!("{}\n{text}", defaults.join("\n"))).unwrap_or_else(|error| panic!("{error}"))
}

/// Returns the line of a scene file that lists these nodes.
pub fn nodes(list: &[impl AsRef<str>]) -> String {
    format!("node = [{}]", list.iter().map(|node| format!("{{ {} }}", node.as_ref())).collect::<Vec<_>>().join(", "))
}

/// Returns the `plain` preset with each `key=value` applied. Empty strings are skipped.
pub fn settings(changes: &[&str]) -> Settings {
    let mut settings = Settings::default();
    settings.apply(&glanz::Preset::open("plain").unwrap());
    for (key, value) in changes.iter().filter_map(|change| change.split_once('=')) {
        settings.set(key, value).unwrap();
    }
    settings
}

/// Returns a shot of the tone-mapped, 8-bit picture.
pub fn display_shot(size: [u32; 2], changes: &[&str]) -> Shot {
    let mut shot = Shot::new(size);
    shot.settings = Some(settings(changes));
    shot
}

/// Returns a shot of linear radiance.
pub fn linear_shot(size: [u32; 2], changes: &[&str]) -> Shot {
    let mut shot = display_shot(size, changes);
    shot.linear = true;
    shot
}

/// Formats a path as a TOML string.
pub fn quoted(path: &Path) -> String {
    format!("'{}'", path.display())
}

impl TestRenderer {
    pub fn new() -> Self {
        Self::without(&[])
    }

    /// Creates a renderer whose device appears to lack these features and formats.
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

    pub fn inner(&mut self) -> &mut Renderer {
        self.0.as_mut().unwrap()
    }

    pub fn report(&mut self) -> &FrameReport {
        self.inner().last_frame()
    }

    /// Returns radiance for a linear shot, and values from 0 to 255 for a display shot.
    pub fn render(&mut self, scene: &Scene, shot: &Shot) -> Frame {
        self.try_render(scene, shot).unwrap_or_else(|error| panic!("{error}"))
    }

    pub fn try_render(&mut self, scene: &Scene, shot: &Shot) -> glanz::Result<Frame> {
        let picture = self.inner().render(scene, shot)?;
        let bytes = || picture.rgba8().unwrap().iter().map(|&byte| byte.into()).collect();
        let values: Vec<f32> = picture.linear().map_or_else(bytes, <[f32]>::to_vec);
        assert!(values.iter().all(|value| value.is_finite()), "the picture holds NaN or infinity");
        Ok(Frame { size: picture.size(), pixels: values.chunks(4).map(Vec4::from_slice).collect() })
    }

    pub fn linear(&mut self, scene: &Scene, side: u32, changes: &[&str]) -> Frame {
        self.render(scene, &linear_shot([side; 2], changes))
    }

    pub fn display(&mut self, scene: &Scene, side: u32, changes: &[&str]) -> Frame {
        self.render(scene, &display_shot([side; 2], changes))
    }

    pub fn aov(&mut self, scene: &Scene, side: u32, kind: Aov, changes: &[&str]) -> Frame {
        let [frame] = self.aovs(scene, display_shot([side; 2], changes), [kind]);
        frame
    }

    /// Renders several AOVs at once. The channels that an AOV lacks are 0.
    pub fn aovs<const N: usize>(&mut self, scene: &Scene, mut shot: Shot, kinds: [Aov; N]) -> [Frame; N] {
        shot.aovs = kinds.into();
        let picture = self.inner().render(scene, &shot).unwrap_or_else(|error| panic!("{error}"));
        let widen =
            |values: &[f32]| Vec4::from_array(std::array::from_fn(|index| values.get(index).copied().unwrap_or(0.0)));
        kinds.map(|kind| Frame {
            size: picture.size(),
            pixels: picture.aov(kind).unwrap().chunks(kind.channels()).map(widen).collect(),
        })
    }

    /// Returns the message with which the renderer refuses a shot.
    pub fn refusal(&mut self, scene: &Scene, shot: &Shot) -> String {
        self.inner().render(scene, shot).expect_err("the shot should be refused").to_string()
    }
}

impl Drop for TestRenderer {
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

    /// Yields the x and y of each pixel's centre in normalized device coordinates (NDC), and its value. NDC run from
    /// −1 to 1, rightwards and downwards.
    pub fn ndc_pixels(&self) -> impl Iterator<Item = (f32, f32, Vec4)> {
        let ndc = |index: u32, count: u32| (2 * index + 1) as f32 / count as f32 - 1.0;
        let [width, height] = self.size;
        (0..).zip(&self.pixels).map(move |(i, &pixel)| (ndc(i % width, width), ndc(i / width, height), pixel))
    }

    /// Returns the pixel that contains a point in NDC.
    pub fn at_ndc(&self, x: f32, y: f32) -> Vec4 {
        self.at(((x + 1.0) / 2.0 * self.size[0] as f32) as u32, ((y + 1.0) / 2.0 * self.size[1] as f32) as u32)
    }

    pub fn map(&self, function: impl Fn(Vec4) -> Vec4) -> Self {
        Self { size: self.size, pixels: self.pixels.iter().copied().map(function).collect() }
    }

    /// Returns `width` columns, starting at `left`.
    pub fn columns(&self, left: u32, width: u32) -> Self {
        let rows = self.pixels.chunks(self.size[0] as usize);
        let pixels = rows.flat_map(|row| &row[left as usize..][..width as usize]).copied().collect();
        Self { size: [width, self.size[1]], pixels }
    }

    /// Yields the indices of the pixels that are at most `radius` rows and columns from a pixel, including its own.
    pub fn neighbours(&self, index: usize, radius: usize) -> impl Iterator<Item = usize> + use<> {
        let [width, height] = self.size.map(|side| side as usize);
        let span = move |centre: usize, count: usize| centre.saturating_sub(radius)..(centre + radius + 1).min(count);
        span(index / width, height).flat_map(move |y| span(index % width, width).map(move |x| y * width + x))
    }

    /// Returns the minimum and the maximum of each channel over a pixel's [`Self::neighbours`].
    pub fn range_around(&self, index: usize, radius: usize) -> [Vec4; 2] {
        let values = self.neighbours(index, radius).map(|neighbour| self.pixels[neighbour]);
        values.fold([Vec4::INFINITY, Vec4::NEG_INFINITY], |[min, max], value| [min.min(value), max.max(value)])
    }

    /// Yields each pixel's largest difference in any channel.
    pub fn differences(&self, other: &Self) -> impl Iterator<Item = f32> {
        self.pixels.iter().zip(&other.pixels).map(|(a, b)| (*a - *b).abs().max_element())
    }

    pub fn mean(&self) -> Vec4 {
        self.pixels.iter().sum::<Vec4>() / self.pixels.len() as f32
    }

    /// Returns the mean of the pixels with these indices.
    pub fn mean_over(&self, region: &[usize]) -> Vec4 {
        region.iter().map(|&index| self.pixels[index]).sum::<Vec4>() / region.len() as f32
    }

    pub fn mean_difference(&self, other: &Self) -> f32 {
        self.differences(other).sum::<f32>() / self.pixels.len() as f32
    }

    /// Returns the fraction of the pixels that differ by more than `tolerance`.
    pub fn fraction_differing(&self, other: &Self, tolerance: f32) -> f32 {
        self.differences(other).filter(|&difference| difference > tolerance).count() as f32 / self.pixels.len() as f32
    }
}

/// Asserts that `found` is within a relative `tolerance` of `expected`, plus a small absolute one for values near zero.
#[track_caller]
pub fn assert_close(found: Vec3, expected: Vec3, tolerance: f32, what: impl std::fmt::Display) {
    let allowed = expected.abs() * tolerance + 5e-4;
    assert!((found - expected).abs().cmple(allowed).all(), "{what}: found {found}, expected {expected}");
}
