//! Rasterisation of one band of rows. Bands share no mutable state, so they run in parallel.
//!
//! Opaque primitives go through the z-buffer (Catmull 1974) first, and only the nearest in each sample is shaded.
//! Blended ones follow from back to front, with the depth test but no depth write.

use std::ops::Range;

use glam::{DVec2, IVec2, Vec4};

use super::environment;
use super::fill::ScanlineFiller;
use super::fragment::Fragment;
use super::lighting::Lighting;
use super::line;
use super::material::alpha_cutoff;
use super::object::Object;
use super::primitive::{PrimitiveKind, ScreenPrimitive};
use super::view::CpuView;
use crate::scene::material::AlphaMode;
use crate::scene::panorama::Panorama;
use crate::settings::LineAlgorithm;
use crate::{Aov, Settings};

pub const PIXEL_CENTRE: DVec2 = DVec2::splat(0.5);

/// The read-only state that all bands share.
pub struct DrawContext<'a> {
    pub view: &'a CpuView,
    pub settings: &'a Settings,
    pub lighting: &'a Lighting<'a>,
    pub background: Option<&'a Panorama>,
}

/// A primitive with the object that it belongs to.
#[derive(Clone, Copy)]
pub struct DrawItem<'a> {
    pub object: &'a Object<'a>,
    pub primitive: &'a ScreenPrimitive,
}

pub struct Band<'a> {
    pub context: &'a DrawContext<'a>,
    pub rows: Range<i32>,
    /// The primitives that may touch these rows, in draw order.
    pub items: Vec<DrawItem<'a>>,
}

/// One entry of the z-buffer.
#[derive(Clone, Copy)]
struct DepthSample<'a> {
    /// The reversed depth: greater is nearer.
    depth: f32,
    item: Option<DrawItem<'a>>,
}

impl<'a> Band<'a> {
    /// Returns the premultiplied radiance of every sample, pixel by pixel. `samples` are the sample locations within a
    /// pixel. As in multisampling, consecutive samples on one opaque primitive are shaded once.
    pub fn radiance(&self, samples: &[DVec2]) -> Vec<Vec4> {
        let is_blended = |item: &DrawItem| item.object.material.is_blended();
        let shade = |item, pixel| self.fragment(item, pixel + PIXEL_CENTRE).shade(self.context.lighting);
        let z_buffers: Vec<_> = samples.iter().map(|&sample| self.z_buffer(sample, |item| !is_blended(item))).collect();
        let is_same = |a: &Option<DrawItem>, b: &Option<DrawItem>| {
            a.map(|a| &raw const *a.primitive) == b.map(|b| &raw const *b.primitive)
        };
        let mut colors = Vec::new();
        let mut visible = Vec::new();
        for (index, pixel) in self.pixels().enumerate() {
            visible.splice(.., z_buffers.iter().map(|z_buffer| z_buffer[index].item));
            for run in visible.chunk_by(is_same) {
                let color = run[0].map_or_else(|| self.background(pixel + PIXEL_CENTRE), |item| shade(item, pixel));
                colors.extend(std::iter::repeat_n(color, run.len()));
            }
        }
        let mut filler = ScanlineFiller::default();
        for &item in self.items.iter().filter(|item| is_blended(item)) {
            for (sample_index, (&sample, z_buffer)) in samples.iter().zip(&z_buffers).enumerate() {
                self.rasterise(&mut filler, item, sample, |index, pixel, depth| {
                    let is_discarded = || {
                        item.object.material.source.alpha != AlphaMode::Blend
                            && self.fails_alpha_test(item, pixel + sample)
                    };
                    if depth >= z_buffer[index].depth && !is_discarded() {
                        let color = shade(item, pixel);
                        let destination = &mut colors[index * samples.len() + sample_index];
                        *destination = color + *destination * (1.0 - color.w);
                    }
                });
            }
        }
        colors
    }

    /// Returns, for each AOV, the values of the nearest surface at each pixel's centre.
    pub fn aovs(&self, kinds: &[Aov]) -> Vec<Vec<f32>> {
        let z_buffer = if kinds.is_empty() { Vec::new() } else { self.z_buffer(PIXEL_CENTRE, |_| true) };
        let DrawContext { view, lighting, .. } = self.context;
        let value = |kind: Aov, fragment: Fragment, depth: f32| match kind {
            Aov::Depth => Vec4::splat(view.linear_depth(depth.into()) as f32),
            Aov::Normal => fragment.normal(lighting).extend(0.0),
            Aov::Position => {
                (view.viewpoint.world_from_view.translation + fragment.position().as_dvec3()).as_vec3().extend(0.0)
            }
            Aov::Albedo => fragment.base_color(),
            Aov::Uv => fragment.uv().extend(0.0).extend(0.0),
            Aov::Id => Vec4::splat(fragment.object.id as f32),
            Aov::Shadow => unreachable!("the shot was refused"),
        };
        let values = |&kind: &Aov| {
            let pixel_values = |(pixel, &DepthSample { depth, item }): (DVec2, &DepthSample<'a>)| {
                let found =
                    item.map_or(Vec4::ZERO, |item| value(kind, self.fragment(item, pixel + PIXEL_CENTRE), depth));
                found.to_array().into_iter().take(kind.channels())
            };
            self.pixels().zip(&z_buffer).flat_map(pixel_values).collect()
        };
        kinds.iter().map(values).collect()
    }

    /// Returns the top left corner of each pixel, in row-major order.
    pub fn pixels(&self) -> impl Iterator<Item = DVec2> {
        let width = self.context.view.size.x;
        self.rows.clone().flat_map(move |y| (0..width).map(move |x| DVec2::new(x.into(), y.into())))
    }

    fn z_buffer(&self, sample: DVec2, is_wanted: impl Fn(&DrawItem) -> bool) -> Vec<DepthSample<'a>> {
        let mut z_buffer =
            vec![DepthSample { depth: 0.0, item: None }; self.rows.len() * self.context.view.size.x as usize];
        let mut filler = ScanlineFiller::default();
        for &item in self.items.iter().filter(|item| is_wanted(item)) {
            self.rasterise(&mut filler, item, sample, |index, pixel, depth| {
                if depth >= z_buffer[index].depth && !self.fails_alpha_test(item, pixel + sample) {
                    z_buffer[index] = DepthSample { depth, item: Some(item) };
                }
            });
        }
        z_buffer
    }

    /// Calls `visit` for each pixel whose sample a primitive covers, with the pixel's index in the band, its top left
    /// corner, and the sample's depth.
    fn rasterise(
        &self,
        filler: &mut ScanlineFiller,
        item: DrawItem,
        sample: DVec2,
        mut visit: impl FnMut(usize, DVec2, f32),
    ) {
        let primitive = item.primitive;
        let settings = self.context.settings;
        let width = self.context.view.size.x as i32;
        let interpolator = primitive.interpolator();
        let mut plot = |at: IVec2| {
            if self.rows.contains(&at.y) && (0..width).contains(&at.x) {
                let index = (at.y - self.rows.start) * width + at.x;
                visit(index as usize, at.as_dvec2(), interpolator.depth(at.as_dvec2() + sample));
            }
        };
        let span = |y, columns: Range<i32>| columns.for_each(|x| plot(IVec2::new(x, y)));
        let [a, b, c] = primitive.screen_positions().map(|position| position - sample);
        match (primitive.kind, settings.software.lines) {
            (PrimitiveKind::FrontFace | PrimitiveKind::BackFace, _) => filler.fill(&[a, b, c], &self.rows, span),
            (PrimitiveKind::Point, _) => {
                let half_size = DVec2::splat(f64::from(settings.points.size) / 2.0);
                filler.fill(
                    &[a - half_size, a - half_size.perp(), a + half_size, a + half_size.perp()],
                    &self.rows,
                    span,
                );
            }
            (PrimitiveKind::Line, LineAlgorithm::Dda) => line::dda(a, b).for_each(plot),
            (PrimitiveKind::Line, LineAlgorithm::Bresenham) => {
                line::bresenham(a.round().as_ivec2(), b.round().as_ivec2()).for_each(plot);
            }
        }
    }

    fn fragment(&self, DrawItem { object, primitive }: DrawItem<'a>, at: DVec2) -> Fragment<'a> {
        let barycentrics =
            primitive.interpolator().barycentrics(at, self.context.settings.software.perspective_correct);
        Fragment { object, primitive, barycentrics }
    }

    fn fails_alpha_test(&self, item: DrawItem<'a>, at: DVec2) -> bool {
        alpha_cutoff(item.object.material.source).is_some_and(|cutoff| self.fragment(item, at).base_color().w < cutoff)
    }

    fn background(&self, at: DVec2) -> Vec4 {
        let DrawContext { view, lighting, background: Some(panorama), .. } = self.context else { return Vec4::ZERO };
        let direction = view.viewpoint.world_from_view.transform_vector3(view.ray(at).slope.extend(-1.0));
        let radiance =
            environment::sample_bilinear(panorama, lighting.environment_from_world * direction.normalize().as_vec3());
        (radiance * lighting.environment_intensity).extend(1.0)
    }
}
