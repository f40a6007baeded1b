//! Which triangles can show in a picture: those that cover a sample, and are not behind another there.
//!
//! It must never drop a triangle that a rasteriser would show, though the two round differently. So a triangle is
//! tested a little larger and nearer than it is, and hides others a little smaller and farther.

mod depths;
mod spans;
mod specks;

use std::sync::atomic::{AtomicBool, Ordering};

use depths::Depths;
use glam::{Mat4, UVec2, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;
use spans::{Outline, Span};
use specks::{Four, Hit, set_bits};

/// A rasteriser snaps vertices to 1/256 of a pixel.
const SNAP_PIXELS: f32 = 1.0 / 400.0;
/// A few roundings of single precision.
const RELATIVE_ERROR: f32 = 2.4e-7;
/// Rows of samples whose depths one thread keeps in its cache.
const BAND_ROWS: usize = 32;
const TRIANGLES_PER_TASK: usize = 1 << 14;

/// Marks in a projected vertex's w.
const BEFORE_NEAR: f32 = -1.0;
const AT_NEAR: f32 = -2.0;

/// A picture's samples, in rows that have one for each pixel across.
#[derive(Clone, Copy)]
pub struct Samples {
    size_pixels: UVec2,
    /// For each row within a pixel, where across the pixel its sample is.
    offsets: &'static [f32],
}

pub struct Mesh<'a> {
    pub positions: &'a [Vec3],
    pub indices: &'a [u32],
    pub clip_from_mesh: Mat4,
    /// The largest coordinate that a vertex has on its way to clip space, in the mesh's units.
    pub magnitude: f32,
    /// 1 if it shows only counter-clockwise triangles, −1 if only clockwise ones, and 0 if both.
    pub winding: f32,
    /// False if it may have holes.
    pub hides: bool,
}

struct Projected<'a> {
    mesh: &'a Mesh<'a>,
    /// Pixels, reversed depth, and the reciprocal of clip space's w.
    vertices: Vec<Vec4>,
    /// Bounds the errors of these before the division by w: in pixels, in depth, and in w itself.
    errors: Vec3,
    shown: Vec<AtomicBool>,
}

/// What one task's triangles bring to one band.
#[derive(Clone, Default)]
struct Bin {
    /// The samples of the small ones.
    specks: Vec<Speck>,
    /// The others: those that are counter-clockwise, and the rest, which those mostly hide.
    triangles: [Vec<u32>; 2],
}

#[derive(Clone, Copy)]
struct Speck {
    /// In the band's depths.
    place: u32,
    triangle: u32,
    /// The depth that it may have, and the one that it must have.
    nearest: f32,
    farthest: f32,
}

/// What one thread reuses from band to band.
#[derive(Default)]
struct Scratch<'a> {
    depths: Depths,
    /// Spans that were ahead when they came.
    contenders: Vec<(Span, &'a AtomicBool)>,
}

impl Samples {
    /// Multisampling has Vulkan's standard four places.
    pub fn new(size_pixels: UVec2, is_multisampled: bool) -> Self {
        Self { size_pixels, offsets: if is_multisampled { &[0.375, 0.875, 0.125, 0.625] } else { &[0.5] } }
    }

    /// For each mesh, the indices of the triangles that can show, in their order.
    pub fn sift(&self, meshes: &[Mesh]) -> Vec<Vec<u32>> {
        let projected: Vec<_> = meshes.par_iter().map(|mesh| self.project(mesh)).collect();
        let firsts = |mesh: &Projected| (0..mesh.shown.len()).step_by(TRIANGLES_PER_TASK);
        let tasks: Vec<_> = projected.iter().flat_map(|mesh| firsts(mesh).map(move |first| (mesh, first))).collect();
        let bin = if self.offsets.len() == 1 { Self::bin::<1> } else { Self::bin::<4> };
        let bins: Vec<_> = tasks.par_iter().map(|&(mesh, first)| (mesh, bin(self, mesh, first))).collect();
        (0..self.band_count())
            .into_par_iter()
            .for_each_init(Scratch::default, |scratch, band| self.resolve(band, &bins, scratch));
        projected.par_iter().map(Projected::shown_indices).collect()
    }

    fn band_count(&self) -> usize {
        (self.size_pixels.y as usize * self.offsets.len()).div_ceil(BAND_ROWS)
    }

    fn project<'a>(&self, mesh: &'a Mesh) -> Projected<'a> {
        let (rows, centre) =
            (mesh.clip_from_mesh.transpose(), (0.5 * self.size_pixels.as_vec2()).extend(0.0).extend(0.0));
        let [x, y, z, w] = [rows.x_axis, rows.y_axis, rows.z_axis, rows.w_axis]
            .map(|row| row.xyz().length() * mesh.magnitude * RELATIVE_ERROR);
        let vertex = |position: &Vec3| {
            let clip = mesh.clip_from_mesh * position.extend(1.0);
            let mark = if clip.z > clip.w + z + w { BEFORE_NEAR } else { AT_NEAR };
            (clip * clip.w.recip() * centre.with_z(1.0) + centre).with_w(if clip.z + z + w < clip.w {
                clip.w.recip()
            } else {
                mark
            })
        };
        Projected {
            mesh,
            vertices: mesh.positions.par_iter().with_min_len(TRIANGLES_PER_TASK).map(vertex).collect(),
            errors: Vec3::new((x * centre.x).max(y * centre.y), z, w),
            shown: std::iter::repeat_with(AtomicBool::default).take(mesh.indices.len() / 3).collect(),
        }
    }

    /// Lists some triangles by the bands that they touch. Those that cannot be judged are shown.
    fn bin<const KINDS: usize>(&self, mesh: &Projected, first: usize) -> Vec<Bin> {
        let mut bands = vec![Bin::default(); self.band_count()];
        let stride = Depths::stride(self.size_pixels.x) as u32;
        let end = mesh.shown.len().min(first + TRIANGLES_PER_TASK) as u32;
        for start in (first as u32..end).step_by(4) {
            // The last triangle fills the lanes that are left over.
            let triangle = |lane: u32| (start + lane).min(end - 1);
            let lanes = |lane| mesh.corners(triangle(lane));
            let (p, q, r, s) = (lanes(0), lanes(1), lanes(2), lanes(3));
            let corner = |index: usize| Mat4::from_cols(p[index], q[index], r[index], s[index]);
            let four = Four::new::<KINDS>([corner(0), corner(1), corner(2)], self, mesh.errors, mesh.mesh.winding);
            for Hit { lane, column, row, nearest, farthest } in four.hits() {
                let place = row % BAND_ROWS as u32 * stride + column;
                bands[row as usize / BAND_ROWS].specks.push(Speck {
                    place,
                    triangle: triangle(lane),
                    nearest,
                    farthest,
                });
            }
            for triangle in set_bits(four.too_near).map(triangle) {
                let is_cut_off = mesh.corners(triangle).iter().all(|corner| corner.w == BEFORE_NEAR);
                mesh.shown[triangle as usize].store(!is_cut_off, Ordering::Relaxed);
            }
            for triangle in set_bits(four.large).map(triangle) {
                let outline = mesh.outline(triangle);
                let ([_, top, _, bottom], side) = (outline.reach(self), usize::from(outline.area > 0.0));
                for band in &mut bands[top / BAND_ROWS..bottom.div_ceil(BAND_ROWS)] {
                    band.triangles[side].push(triangle);
                }
            }
        }
        bands
    }

    /// Shows the triangles that win a sample of the band.
    fn resolve<'a>(
        &self,
        band: usize,
        bins: &[(&'a Projected, Vec<Bin>)],
        Scratch { depths, contenders }: &mut Scratch<'a>,
    ) {
        let bins = || bins.iter().map(|(mesh, bands)| (*mesh, &bands[band]));
        depths.clear(self.size_pixels.x);
        for speck in bins().filter(|(mesh, _)| mesh.mesh.hides).flat_map(|(_, bin)| &bin.specks) {
            let depth = &mut depths.values[speck.place as usize];
            *depth = depth.max(speck.farthest);
        }
        for (side, (mesh, bin)) in (0..2).flat_map(|side| bins().map(move |bin| (side, bin))) {
            for &triangle in &bin.triangles[side] {
                let contend = |span| contenders.push((span, &mesh.shown[triangle as usize]));
                mesh.outline(triangle).spans(self, band, depths, mesh.mesh.hides, contend);
            }
            depths.raise_floors();
        }
        let depths = &depths.values;
        for (span, shown) in contenders.drain(..) {
            if !shown.load(Ordering::Relaxed) && span.is_ahead_of(depths) {
                shown.store(true, Ordering::Relaxed);
            }
        }
        for (mesh, bin) in bins() {
            let winners = bin.specks.iter().filter(|speck| speck.nearest >= depths[speck.place as usize]);
            winners.for_each(|speck| mesh.shown[speck.triangle as usize].store(true, Ordering::Relaxed));
        }
    }
}

impl Projected<'_> {
    #[inline(always)]
    fn corners(&self, triangle: u32) -> [Vec4; 3] {
        let [a, b, c] = self.mesh.indices.as_chunks().0[triangle as usize];
        [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]]
    }

    #[inline(always)]
    fn outline(&self, triangle: u32) -> Outline {
        Outline::new(self.corners(triangle), self.errors)
    }

    fn shown_indices(&self) -> Vec<u32> {
        let is_shown = |shown: &AtomicBool| usize::from(shown.load(Ordering::Relaxed));
        // Each triangle is written and the place moves on only past those that stay, since no branch could guess which.
        let (mut kept, mut count) = (vec![[0; 3]; 1 + self.shown.iter().map(is_shown).sum::<usize>()], 0);
        for (triangle, shown) in self.mesh.indices.as_chunks().0.iter().zip(&self.shown) {
            kept[count] = *triangle;
            count += is_shown(shown);
        }
        kept.truncate(count);
        kept.into_flattened()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_hidden_turned_away_or_between_the_samples_is_dropped() {
        let triangle = |[x, y]: [f32; 2], size: f32, depth: f32| {
            [[x, y], [x, y + size], [x + size, y]].map(|[x, y]| Vec3::new(x, y, depth))
        };
        let cases = [
            (triangle([-0.9, -0.9], 1.0, 0.5), true),
            (triangle([-0.8, -0.8], 0.5, 0.4), false),
            (triangle([-0.8, -0.8], 0.5, 0.5), true),
            (triangle([-0.8, -0.8], 1.5, 0.3), true),
            (triangle([0.51, 0.51], 0.03, 0.9), false),
            (triangle([0.6, 0.6], 0.1, 0.9), true),
            (triangle([1.1, 0.0], 0.5, 0.9), false),
            (triangle([0.0, 0.0], 0.5, 1.1), false),
        ];
        let (positions, indices) = (cases.map(|case| case.0), Vec::from_iter(0..3 * cases.len() as u32));
        let sift = |winding| {
            let mesh = Mesh {
                positions: positions.as_flattened(),
                indices: &indices,
                clip_from_mesh: Mat4::IDENTITY,
                magnitude: 1.0,
                winding,
                hides: true,
            };
            let kept = Samples::new(UVec2::splat(8), false).sift(&[mesh]).remove(0);
            [0, 1, 2, 3, 4, 5, 6, 7].map(|triangle| kept.contains(&(3 * triangle)))
        };
        assert_eq!((sift(1.0), sift(-1.0)), (cases.map(|case| case.1), [false; 8]));
    }
}
