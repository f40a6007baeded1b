//! Rasterisation of one band of rows. Bands share nothing that changes, so they run in parallel.
//!
//! Opaque primitives go through the z-buffer (Catmull 1974) first, and only the nearest in each sample is shaded.
//! Blended ones follow from back to front, tested against that depth and leaving it alone.

use std::ops::Range;

use glam::{DVec2, IVec2, Vec4};

use super::fill::Filler;
use super::fragment::Fragment;
use super::lighting::Lighting;
use super::line;
use super::object::Object;
use super::paint::least_alpha;
use super::primitive::{Primitive, Shape};
use super::sight::Sight;
use super::sky;
use crate::scene::material::AlphaMode;
use crate::scene::panorama::Panorama;
use crate::settings::LineAlgorithm;
use crate::{Aov, Settings};

pub const CENTRE: DVec2 = DVec2::splat(0.5);

/// What all bands read.
pub struct Stage<'a> {
    pub sight: &'a Sight,
    pub settings: &'a Settings,
    pub lighting: &'a Lighting<'a>,
    pub backdrop: Option<&'a Panorama>,
}

pub type Piece<'a> = (&'a Object<'a>, &'a Primitive);

pub struct Band<'a> {
    pub stage: &'a Stage<'a>,
    pub rows: Range<i32>,
    /// The primitives that may touch these rows, in the order of drawing.
    pub pieces: Vec<Piece<'a>>,
}

/// One entry of the z-buffer.
#[derive(Clone, Copy)]
struct Nearest<'a> {
    /// Reversed: greater is nearer.
    depth: f32,
    piece: Option<Piece<'a>>,
}

impl<'a> Band<'a> {
    /// Premultiplied radiance: pixel after pixel, a sample at each of these places within it. As in multisampling,
    /// samples that follow each other on one opaque primitive share their shading.
    pub fn radiance(&self, samples: &[DVec2]) -> Vec<Vec4> {
        let is_blended = |(object, _): &Piece| object.paint.is_blended();
        let shade = |piece, pixel| self.fragment(piece, pixel + CENTRE).shade(self.stage.lighting);
        let z_buffers: Vec<_> =
            samples.iter().map(|&sample| self.z_buffer(sample, |piece| !is_blended(piece))).collect();
        let is_same = |a: &Option<Piece>, b: &Option<Piece>| a.map(|a| &raw const *a.1) == b.map(|b| &raw const *b.1);
        let (mut colors, mut seen) = (Vec::new(), Vec::new());
        for (index, pixel) in self.pixels().enumerate() {
            seen.splice(.., z_buffers.iter().map(|z_buffer| z_buffer[index].piece));
            for run in seen.chunk_by(is_same) {
                let color = run[0].map_or_else(|| self.backdrop(pixel + CENTRE), |piece| shade(piece, pixel));
                colors.extend(std::iter::repeat_n(color, run.len()));
            }
        }
        let mut filler = Filler::default();
        for &piece in self.pieces.iter().filter(|piece| is_blended(piece)) {
            for (number, (&sample, z_buffer)) in samples.iter().zip(&z_buffers).enumerate() {
                self.rasterise(&mut filler, piece, sample, |index, pixel, depth| {
                    let is_cut_out =
                        || piece.0.paint.material.alpha != AlphaMode::Blend && self.is_cut_out(piece, pixel + sample);
                    if depth >= z_buffer[index].depth && !is_cut_out() {
                        let color = shade(piece, pixel);
                        let behind = &mut colors[index * samples.len() + number];
                        *behind = color + *behind * (1.0 - color.w);
                    }
                });
            }
        }
        colors
    }

    /// For each kind, the values of the nearest surface at each pixel's centre.
    pub fn aovs(&self, kinds: &[Aov]) -> Vec<Vec<f32>> {
        let z_buffer = if kinds.is_empty() { Vec::new() } else { self.z_buffer(CENTRE, |_| true) };
        let Stage { sight, lighting, .. } = self.stage;
        let value = |kind: Aov, fragment: Fragment, depth: f32| match kind {
            Aov::Depth => Vec4::splat(sight.distance(depth.into()) as f32),
            Aov::Normal => fragment.normal(lighting).extend(0.0),
            Aov::Position => {
                (sight.point.world_from_view.translation + fragment.position().as_dvec3()).as_vec3().extend(0.0)
            }
            Aov::Albedo => fragment.base_color(),
            Aov::Uv => fragment.uv().extend(0.0).extend(0.0),
            Aov::Id => Vec4::splat(fragment.object.id as f32),
            Aov::Shadow => unreachable!("the shot was refused"),
        };
        let values = |&kind: &Aov| {
            let of_pixel = |(pixel, &Nearest { depth, piece }): (DVec2, &Nearest<'a>)| {
                let found = piece.map_or(Vec4::ZERO, |piece| value(kind, self.fragment(piece, pixel + CENTRE), depth));
                found.to_array().into_iter().take(kind.channels())
            };
            self.pixels().zip(&z_buffer).flat_map(of_pixel).collect()
        };
        kinds.iter().map(values).collect()
    }

    /// The top left corner of each.
    pub fn pixels(&self) -> impl Iterator<Item = DVec2> {
        let width = self.stage.sight.size.x;
        self.rows.clone().flat_map(move |y| (0..width).map(move |x| DVec2::new(x.into(), y.into())))
    }

    fn z_buffer(&self, sample: DVec2, is_wanted: impl Fn(&Piece) -> bool) -> Vec<Nearest<'a>> {
        let mut z_buffer =
            vec![Nearest { depth: 0.0, piece: None }; self.rows.len() * self.stage.sight.size.x as usize];
        let mut filler = Filler::default();
        for &piece in self.pieces.iter().filter(|piece| is_wanted(piece)) {
            self.rasterise(&mut filler, piece, sample, |index, pixel, depth| {
                if depth >= z_buffer[index].depth && !self.is_cut_out(piece, pixel + sample) {
                    z_buffer[index] = Nearest { depth, piece: Some(piece) };
                }
            });
        }
        z_buffer
    }

    /// Visits each pixel whose sample a primitive covers: its index in the band, its corner, and the sample's depth.
    fn rasterise(&self, filler: &mut Filler, piece: Piece, sample: DVec2, mut visit: impl FnMut(usize, DVec2, f32)) {
        let primitive = piece.1;
        let settings = self.stage.settings;
        let width = self.stage.sight.size.x as i32;
        let interpolator = primitive.interpolator();
        let mut plot = |at: IVec2| {
            if self.rows.contains(&at.y) && (0..width).contains(&at.x) {
                let index = (at.y - self.rows.start) * width + at.x;
                visit(index as usize, at.as_dvec2(), interpolator.depth(at.as_dvec2() + sample));
            }
        };
        let span = |y, columns: Range<i32>| columns.for_each(|x| plot(IVec2::new(x, y)));
        let [a, b, c] = primitive.pixels().map(|corner| corner - sample);
        match (primitive.shape, settings.software.lines) {
            (Shape::FrontFace | Shape::BackFace, _) => filler.fill(&[a, b, c], &self.rows, span),
            (Shape::Point, _) => {
                let reach = DVec2::splat(f64::from(settings.points.size) / 2.0);
                filler.fill(&[a - reach, a - reach.perp(), a + reach, a + reach.perp()], &self.rows, span);
            }
            (Shape::Line, LineAlgorithm::Dda) => line::dda(a, b).for_each(plot),
            (Shape::Line, LineAlgorithm::Bresenham) => {
                line::bresenham(a.round().as_ivec2(), b.round().as_ivec2()).for_each(plot);
            }
        }
    }

    fn fragment(&self, (object, primitive): Piece<'a>, at: DVec2) -> Fragment<'a> {
        let place = primitive.interpolator().place(at, self.stage.settings.software.perspective_correct);
        Fragment { object, primitive, place }
    }

    /// The alpha test.
    fn is_cut_out(&self, piece: Piece<'a>, at: DVec2) -> bool {
        least_alpha(piece.0.paint.material).is_some_and(|least| self.fragment(piece, at).base_color().w < least)
    }

    fn backdrop(&self, at: DVec2) -> Vec4 {
        let Stage { sight, lighting, backdrop: Some(panorama), .. } = self.stage else { return Vec4::ZERO };
        let direction = sight.point.world_from_view.transform_vector3(sight.ray(at).slope.extend(-1.0));
        let radiance = sky::bilinear(panorama, lighting.sky_from_world * direction.normalize().as_vec3());
        (radiance * lighting.sky_intensity).extend(1.0)
    }
}
