//! How each setting may change a picture. Most checks take the picture `with` a setting and the one `without` it.

use std::ops::RangeInclusive;

use glam::{BVec4A, Vec4};
use glanz::Settings;
use glanz::settings::{
    AntialiasingTechnique, DebugView, OcclusionTechnique, ShadowFilter, ShadowTechnique, StereoMode, TonemapOperator,
};

use super::reference::{BLUE, LIGHTS, MASKED_CARD_Z, Object, Reference, ShadowSample};
use crate::common::Frame;
use crate::tone_curves::tone_map;

/// The error says what is wrong with the picture.
pub type Verdict = Result<(), String>;

/// The pixels that may escape a bound which comes from their neighbours. Such a bound fails where a feature is narrower
/// than a pixel, so that one picture samples it and the other does not. This allows one pixel for each corner of the
/// visible polygons (some 40) and the pixels of the point and its mirror image. The smallest box covers over 100.
const MAX_OUTLIERS: usize = 50;

/// The pixels that may differ between two pictures with the same samples. Rounding decides ties in depth along the
/// lines where objects stand on the floor, which affects isolated pixels. This allows one in a thousand.
pub const MAX_TIES: usize = 10;

/// A change in radiance or coverage that is well above any rounding.
pub const VISIBLE_CHANGE: f32 = 0.02;

/// An effect that changes fewer pixels than this counts as absent. Each one acts along edges that are far longer.
const MIN_CHANGED_PIXELS: usize = 10;

#[derive(Clone, Copy)]
pub struct Tolerance {
    pub relative: f32,
    pub absolute: f32,
    /// A further absolute tolerance for alpha alone.
    pub alpha: f32,
}

impl Tolerance {
    /// Half floats round by 2⁻¹⁰ at each write, and blending, mirrors and accumulation write up to four times.
    pub const ROUNDING: Self = Self { relative: 4.0 / 1024.0, absolute: 1e-3, alpha: 0.0 };
    /// The G-buffer has 8 bits a channel. Half a step is 1.2% of the darkest albedo, and 1.6% of the height of a
    /// highlight, which goes with the fourth power of roughness.
    pub const G_BUFFER: Self = Self { relative: 0.03, absolute: 1e-3, alpha: 0.0 };
    /// In steps of 255: half a step of rounding, under half a step of dither, and half a step for half floats.
    pub const DISPLAY: Self = Self { relative: 0.0, absolute: 1.5, alpha: 0.0 };

    /// For a mean of random samples whose standard deviation is at most their mean. The range of nine neighbours
    /// already spans 1.5 standard errors each way, and this adds two more.
    pub fn noise(samples: u32) -> Self {
        Self { relative: 2.0 / (samples as f32).sqrt(), ..Self::ROUNDING }
    }

    pub fn widen(self, [min, max]: [Vec4; 2]) -> [Vec4; 2] {
        let absolute = self.absolute + self.alpha * Vec4::W;
        [min * (1.0 - self.relative) - absolute, max * (1.0 + self.relative) + absolute]
    }
}

/// The long axis of a pixel on the far side of the floor, in scene units.
const MAX_PIXEL_LENGTH: f32 = 0.11;

const UNBOUNDED: [Vec4; 2] = [Vec4::NEG_INFINITY, Vec4::INFINITY];

fn require(holds: bool, error: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(error()) }
}

fn require_in(what: &str, value: f32, range: RangeInclusive<f32>) -> Verdict {
    require(range.contains(&value), || format!("{what} is {value:.3}, outside {range:.3?}"))
}

/// Checks that all but `max_outliers` pixels lie between the minimum and maximum that `bounds` gives for their index.
fn within_bounds(frame: &Frame, max_outliers: usize, bounds: impl Fn(usize) -> [Vec4; 2]) -> Verdict {
    let excess = |(index, &pixel): (usize, &Vec4)| {
        let [min, max] = bounds(index);
        (index, (min - pixel).max(pixel - max).max_element())
    };
    let outliers = Vec::from_iter(frame.pixels.iter().enumerate().map(excess).filter(|(_, excess)| *excess > 0.0));
    require(outliers.len() <= max_outliers, || {
        let (worst, _) = *outliers.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        let width = frame.size[0] as usize;
        let [min, max] = bounds(worst);
        format!(
            "{} pixels are out of bounds, where {max_outliers} may be; ({}, {}) is {:.3}, outside {min:.3} to {max:.3}",
            outliers.len(),
            worst % width,
            worst / width,
            frame.pixels[worst]
        )
    })
}

pub fn same(found: &Frame, expected: &Frame, tolerance: Tolerance, max_outliers: usize) -> Verdict {
    within_bounds(found, max_outliers, |index| tolerance.widen([expected.pixels[index]; 2]))
}

/// Whatever moves or averages samples by up to `radius` pixels keeps each pixel within the range of its neighbours.
pub fn within_radius(found: &Frame, expected: &Frame, radius: usize, tolerance: Tolerance) -> Verdict {
    within_bounds(found, MAX_OUTLIERS, |index| tolerance.widen(expected.range_around(index, radius)))
}

pub fn differs(with: &Frame, without: &Frame, threshold: f32) -> Verdict {
    let changed = with.differences(without).filter(|&difference| difference > threshold).count();
    require(changed >= MIN_CHANGED_PIXELS, || format!("only {changed} pixels change"))
}

/// A known limit: an anaglyph of display pictures mixes straight colours and takes the larger alpha. Along an outline
/// against a transparent background, one eye's partly covered pixel then shows at the other eye's strength.
fn has_anaglyph_fringe(frame: &Frame, index: usize, opaque: f32, settings: &Settings) -> bool {
    settings.stereo.mode == StereoMode::Anaglyph && frame.range_around(index, 2)[0].w < opaque
}

/// FXAA blends a pixel of high contrast with one of its neighbours, by at most a half, and leaves the others alone.
pub fn fxaa(with: &Frame, without: &Frame, settings: &Settings) -> Verdict {
    // These are in steps of 255. FXAA starts at a luma contrast of 10 or of an eighth, and luma includes alpha / 4.
    const LOW_CONTRAST: f32 = 10.0 / 1.25;
    const HIGH_CONTRAST: f32 = 1.25 * 255.0 / 8.0;
    let [with, without] =
        [with, without].map(|frame| frame.map(|pixel| (pixel.truncate() * pixel.w / 255.0).extend(pixel.w)));
    // The larger alpha also hides the small holes that only one eye sees through, which have the same fringe.
    let is_anaglyph = settings.stereo.mode == StereoMode::Anaglyph;
    within_bounds(&with, if is_anaglyph { MAX_TIES } else { 0 }, |index| {
        if has_anaglyph_fringe(&without, index, 255.0, settings) {
            return UNBOUNDED;
        }
        let [min, max] = without.range_around(index, 1);
        // An anaglyph drops channels in which an eye may have had contrast.
        let is_flat = (max - min).max_element() < LOW_CONTRAST && !is_anaglyph;
        let weight = if is_flat { 0.0 } else { 0.5 };
        Tolerance::DISPLAY.widen([min, max].map(|end| without.pixels[index].lerp(end, weight)))
    })?;
    // Of the two pixels on either side of a slanted edge, one is blended. Horizontal and vertical edges need nothing,
    // and may be half of all, which leaves a quarter.
    let luma = without.map(|pixel| Vec4::splat(pixel.dot(Vec4::new(0.2126, 0.7152, 0.0722, 0.25))));
    let is_edge = |index: &usize| {
        let [min, max] = luma.range_around(*index, 1);
        max.x - min.x > HIGH_CONTRAST
    };
    let edges = Vec::from_iter((0..luma.pixels.len()).filter(is_edge));
    let is_blended = |index: &&usize| !with.pixels[**index].abs_diff_eq(without.pixels[**index], 0.5);
    let blended = edges.iter().filter(is_blended).count();
    require_in("the blended fraction of the edge pixels", blended as f32 / edges.len() as f32, 0.25..=1.0)
}

/// The display picture must be the tone curve of the linear one.
pub fn tone_mapping(display: &Frame, radiance: &Frame, settings: &Settings) -> Verdict {
    let operator = if super::shows_data(settings) { TonemapOperator::None } else { settings.tonemap.operator };
    let expected = tone_map(radiance, operator);
    // MSAA maps each sample before it averages them, and an anaglyph maps each eye before it mixes their channels.
    // Both make a difference only at edges.
    let maps_first =
        settings.antialiasing.technique == AntialiasingTechnique::Msaa || settings.stereo.mode == StereoMode::Anaglyph;
    within_bounds(display, if maps_first { MAX_OUTLIERS } else { 0 }, |index| {
        let [min, max] = Tolerance::DISPLAY.widen(expected.range_around(index, maps_first.into()));
        match radiance.pixels[index].w {
            1.0 if !has_anaglyph_fringe(radiance, index, 1.0, settings) => [min, max],
            // A glow over the transparent background becomes coverage.
            _ if settings.bloom.enabled => [Vec4::NEG_INFINITY.with_w(min.w), Vec4::INFINITY],
            _ => [Vec4::NEG_INFINITY.with_w(min.w), Vec4::INFINITY.with_w(max.w)],
        }
    })
}

/// Bloom adds its share of the light above the threshold. Its widest blur reaches about a tenth of the way across the
/// picture, so at most that much of the glow is gained or lost at the border.
pub fn bloom(with: &Frame, without: &Frame, settings: &Settings) -> Verdict {
    within_bounds(with, 0, |index| {
        let [min, max] = Tolerance::ROUNDING.widen([without.pixels[index]; 2]);
        [min, Vec4::INFINITY.with_w(max.w)]
    })?;
    let excess =
        without.map(|pixel| pixel * (1.0 - settings.bloom.threshold / pixel.truncate().max_element()).max(0.0));
    let expected = settings.bloom.intensity * excess.mean().truncate().element_sum();
    let added = (with.mean() - without.mean()).truncate().element_sum();
    require_in("the glow over its expected amount", added / expected, 0.9..=1.1)
}

/// Bounces add to the light of the sun and the lamp. Objects hide under half of the sky on average and reflect at
/// most all that they receive, so the series of bounces sums to less than the direct light.
pub fn bounces(with: &Frame, without: &Frame) -> Verdict {
    let direct = |frame: &Frame| frame.mean().x + frame.mean().y;
    require_in("the gain from bounces", direct(with) / direct(without), 1.0 + Tolerance::ROUNDING.relative..=2.0)
}

/// Each eye is a sixtieth of the focal distance off centre. No visible point is nearer than two thirds of that distance
/// or farther than twice it, so none moves by more than 1/120 of a radian, which is one pixel. Shadow maps follow the
/// camera, which moves their edges by up to a texel, and so by one more pixel.
pub fn stereo(eyes: &[Frame], mono: &Frame, tolerance: Tolerance) -> Verdict {
    eyes.iter().try_for_each(|eye| within_radius(eye, mono, 2, tolerance).and(differs(eye, mono, VISIBLE_CHANGE)))
}

/// The circle of confusion has a radius of under one pixel, and the edges in a shadow map move by one more.
pub fn depth_of_field(with: &Frame, without: &Frame, tolerance: Tolerance) -> Verdict {
    within_radius(with, without, 2, tolerance).and(differs(with, without, VISIBLE_CHANGE))
}

/// The skinned card and its shadows move by under two pixels during the exposure. The card also turns, which changes
/// its own shading.
pub fn motion_blur(with: &Frame, without: &Frame, tolerance: Tolerance, reference: &Reference) -> Verdict {
    let bounds = |index| match reference.is_near(index, 2, &[Object::Skinned]) {
        true => UNBOUNDED,
        false => tolerance.widen(without.range_around(index, 2)),
    };
    within_bounds(with, MAX_OUTLIERS, bounds)
}

/// The techniques that take light away in a run.
#[derive(Clone, Copy)]
pub struct Darkening {
    pub shadows: bool,
    pub occlusion: bool,
    pub ground: bool,
    /// Whether the mirror may be dark in every channel.
    pub mirror: bool,
}

/// Shadows and occlusion only take light away, each from its own channels. Only the ground changes alpha.
pub fn only_darkens(
    with: &Frame,
    without: &Frame,
    darkening: Darkening,
    sampling: Sampling,
    reference: &Reference,
) -> Verdict {
    within_bounds(with, if sampling.radius == 0 { MAX_TIES } else { MAX_OUTLIERS }, |index| {
        // The steps of the height map are narrower than a pixel, so different samples can miss them altogether.
        if sampling.radius > 0 && reference.is_near_relief(index, MAX_PIXEL_LENGTH) {
            return UNBOUNDED;
        }
        let [min, max] = sampling.tolerance.widen(without.range_around(index, sampling.radius));
        let is_dark_mirror =
            darkening.mirror && reference.is_near(index, 2, &[Object::Mirror, Object::BlendedInMirror]);
        let [direct, indirect] = [darkening.shadows, darkening.occlusion].map(|is_on| is_on || is_dark_mirror);
        let min = Vec4::select(BVec4A::new(direct, direct, indirect, false), Vec4::ZERO, min);
        [min, if darkening.ground { max.with_w(f32::INFINITY) } else { max }]
    })
}

/// How far two pictures may differ merely because their samples do.
#[derive(Clone, Copy)]
pub struct Sampling {
    pub radius: usize,
    pub tolerance: Tolerance,
}

/// The ground is opaque where the shadows of the mirror and the cards fall beyond the floor.
pub fn ground(with: &Frame, without: &Frame) -> Verdict {
    let [with, without] = [with, without].map(|frame| frame.map(|pixel| Vec4::splat(pixel.w)));
    differs(&with, &without, VISIBLE_CHANGE)
}

/// Away from the edges of the ray-traced shadows, a light must arrive in full or not at all.
pub fn shadows(with: &Frame, without: &Frame, settings: &Settings, radius: usize, reference: &Reference) -> Verdict {
    let technique = if super::is_traced(settings) { ShadowTechnique::Raytraced } else { settings.shadows.technique };
    // The bias moves an edge by two texels and rounding by one. PCF spreads it over two more, and the variance blur
    // over four. PCSS spreads it over the penumbra, or over no more than PCF does.
    let texels = match (technique, settings.shadows.filter) {
        (ShadowTechnique::Planar | ShadowTechnique::Volume | ShadowTechnique::Raytraced, _) => 0.0,
        (_, ShadowFilter::Hard) => 3.0,
        (_, ShadowFilter::Variance) => 7.0,
        _ => 5.0,
    };
    let is_supported = |index: usize| match technique {
        // These cast only onto the floor.
        ShadowTechnique::Planar | ShadowTechnique::Projected => reference.objects[index] == Object::Floor,
        // A mask cuts no holes in a shadow volume.
        ShadowTechnique::Volume => reference.positions[index].z > MASKED_CARD_Z,
        _ => true,
    };
    for (light, samples) in LIGHTS.iter().zip(&reference.shadow_samples) {
        let margin = texels * light.texel_width + light.penumbra;
        let is_certain = |sample: &&ShadowSample| sample.clearance > margin && is_supported(sample.index);
        for visibility in [0.0, 1.0] {
            let is_wrong = |sample: &&&ShadowSample| {
                let [min, max] = without.range_around(sample.index, radius).map(|end| end[light.channel]);
                let slack = Tolerance::G_BUFFER.relative * max;
                let allowed = visibility * min - slack..=visibility * max + slack;
                !allowed.contains(&with.pixels[sample.index][light.channel])
            };
            let certain = Vec::from_iter(samples.iter().filter(is_certain).filter(|s| s.visibility == visibility));
            let wrong = certain.iter().filter(is_wrong).count();
            assert!(
                certain.len() >= MIN_CHANGED_PIXELS,
                "too few pixels have visibility {visibility} for the {}",
                light.name
            );
            // The margin cannot allow for the edge of a shadow that an object hides from the camera, which affects the
            // outermost ring of a region: under a twentieth of it.
            require(20 * wrong <= certain.len(), || {
                format!(
                    "{wrong} of {} pixels where the {} has visibility {visibility} are wrong",
                    certain.len(),
                    light.name
                )
            })?;
        }
    }
    Ok(())
}

/// Compares the share of the sky that the floor loses, beside the boxes and in the open, with the path tracer's.
pub fn occlusion(
    with: &Frame,
    without: &Frame,
    unoccluded: &Frame,
    settings: &Settings,
    reference: &Reference,
) -> Verdict {
    let boxes = reference.region(|index| reference.objects[index] == Object::Box);
    let floor = reference.region(|index| reference.is_inside(index, Object::Floor));
    // Within half a box's height of it, a box hides about a quarter of the sky.
    let (beside, open): (Vec<_>, Vec<_>) =
        floor.iter().partition(|&&index| reference.distance_to(index, &boxes) < 0.25);
    // The rasteriser assumes that occluders are as bright as the floor, whose albedo is at most a half, so they give
    // back at most half of what they hide. SSAO sees only the side of them that faces the camera, and so half again.
    let is_ssao = settings.occlusion.technique == OcclusionTechnique::Ssao && !super::is_traced(settings);
    let min_share = if is_ssao { 0.25 } else { 0.5 };
    // One direction of `maps` carries up to 4 / directions of the light.
    let slack = 4.0 / settings.occlusion.directions as f32;
    for (name, region, min_share) in [("beside the boxes", beside, min_share), ("in the open", open, 0.0)] {
        let loss = |dark: &Frame, bright: &Frame| 1.0 - dark.mean_over(&region)[BLUE] / bright.mean_over(&region)[BLUE];
        let hidden = loss(&reference.occluded, unoccluded);
        require_in(&format!("the loss {name}"), loss(with, without), min_share * hidden..=hidden + slack)?;
    }
    Ok(())
}

/// Antialiasing gives partial coverage along the floor's slanted outline, and nothing else does.
pub fn antialiasing(frame: &Frame, is_expected: bool, reference: &Reference) -> Verdict {
    let outline = reference.region(|index| {
        reference.is_near(index, 1, &[Object::Floor]) && !reference.is_near(index, 2, &[Object::Blended])
    });
    let partial = outline.iter().filter(|&&index| (0.01..0.99).contains(&frame.pixels[index].w)).count();
    let is_right = if is_expected { partial >= MIN_CHANGED_PIXELS } else { partial == 0 };
    require(is_right, || format!("{partial} pixels of the floor's outline are partly covered"))
}

/// Antialiasing, texture filters and tessellation move the edges in a debug view by up to two pixels, as in
/// [`shading`].
pub fn debug_view(with: &Frame, without: &Frame, view: DebugView, reference: &Reference) -> Verdict {
    within_bounds(with, MAX_OUTLIERS, |index| {
        // The steps of the height map are narrower than a pixel, so one sample per pixel can miss a whole row of them.
        if view == DebugView::Normal && reference.is_near_relief(index, MAX_PIXEL_LENGTH) {
            return UNBOUNDED;
        }
        Tolerance::G_BUFFER.widen(without.range_around(index, 2))
    })
}

/// What keeps an unshadowed picture from matching the ray tracer's in places.
#[derive(Clone, Copy)]
pub struct Approximations {
    /// Lighting is evaluated per vertex or per triangle.
    pub coarse_shading: bool,
    pub screen_door: bool,
    pub msaa: bool,
}

/// Compares a picture without shadows or occlusion with the ray tracer's.
pub fn shading(found: &Frame, traced: &Frame, approximations: Approximations, reference: &Reference) -> Verdict {
    // Antialiasing filters reach one pixel. A texture filter reaches one along the footprint's long axis, which on this
    // floor is two across it. Curved tessellation moves outlines by less than that.
    const RADIUS: usize = 2;

    // The two share their BRDF, but prefilter the environment and normalize Phong's lobes with rounded tables.
    const TOLERANCE: Tolerance = Tolerance { relative: 0.02, absolute: 2e-3, alpha: 0.0 };
    within_bounds(found, MAX_OUTLIERS, |index| {
        let is_near = |object| reference.is_near(index, 1, &[object]);
        // A known limit: reflected rays hit the back faces of a single-sided blended object, which the rasteriser
        // culls.
        let has_back_faces = is_near(Object::BlendedInMirror);
        // A known limit: under MSAA the environment shows through the line where the mirror meets the floor.
        let is_on_seam = approximations.msaa && is_near(Object::Mirror) && is_near(Object::Floor);
        if has_back_faces || is_on_seam || approximations.screen_door && is_near(Object::Blended) {
            return UNBOUNDED;
        }
        let [min, max] = TOLERANCE.widen(traced.range_around(index, RADIUS));
        // Across one triangle, or across a step of the height map, light changes by less than a factor of two.
        // The sun lights a flat face evenly, and the Phong models take the environment per pixel at any rate.
        let is_curved = reference.is_near(index, RADIUS, &[Object::Skinned, Object::Blended, Object::Mirror]);
        let factor = match approximations.coarse_shading {
            _ if reference.is_near_relief(index, RADIUS as f32 * MAX_PIXEL_LENGTH) => Vec4::new(2.0, 2.0, 2.0, 1.0),
            true => Vec4::new(if is_curved { 2.0 } else { 1.0 }, 2.0, 1.0, 1.0),
            false => Vec4::ONE,
        };
        [min / factor, max * factor]
    })?;
    if approximations.screen_door {
        // The holes come in lines, and the sphere is eight lines across, so its coverage may be off by an eighth.
        let sphere = reference.region(|index| reference.is_inside(index, Object::Blended));
        let ratio = found.mean_over(&sphere)[BLUE] / traced.mean_over(&sphere)[BLUE];
        require_in("the sphere's blue over the ray tracer's", ratio, 0.875..=1.125)?;
    }
    Ok(())
}
