//! Per-triangle culling on the CPU. A triangle is kept if it covers a sample at which no other triangle occludes it.
//!
//! The test must never drop a triangle that a rasteriser would show, although the two round differently. So each
//! triangle is tested as slightly larger and nearer than it is, and occludes as slightly smaller and farther. Depth is
//! reversed: greater is nearer.

mod band_depth;
mod small_triangles;
mod spans;

use std::sync::atomic::{AtomicBool, Ordering};

use band_depth::BandDepth;
use glam::{Mat4, UVec2, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;
use small_triangles::{Hit, TrianglePacket, set_bits};
use spans::{SampleRect, ScreenTriangle, Span};

/// A bound on how far a vertex moves when a rasteriser snaps it to 1/256 of a pixel.
const SNAP_ERROR_PIXELS: f32 = 1.0 / 400.0;
/// A bound on the relative error of a few `f32` roundings.
const RELATIVE_ERROR: f32 = 2.4e-7;
/// The sample rows in one band, few enough that its depths stay in one thread's cache.
const BAND_ROWS: usize = 32;
const TRIANGLES_PER_TASK: usize = 1 << 14;
/// 2²³. Adding it to a small non-negative `f32` rounds that to an integer, which the low mantissa bits then hold.
const ROUNDING_BIAS: f32 = 8_388_608.0;

/// The value of a projected vertex's w when the near plane certainly clips it.
const OUTSIDE_NEAR_PLANE: f32 = -1.0;
/// The value of a projected vertex's w when it is within rounding error of the near plane.
const ON_NEAR_PLANE: f32 = -2.0;

/// The sample positions of a render target. Each row of pixels has one sample row per sample, and each sample row has
/// one sample per pixel.
#[derive(Clone, Copy)]
pub struct SampleGrid {
    size_pixels: UVec2,
    /// The x offset within the pixel for each of a pixel's sample rows.
    offsets: &'static [f32],
}

pub struct Mesh<'a> {
    pub positions: &'a [Vec3],
    pub indices: &'a [u32],
    pub clip_from_mesh: Mat4,
    /// The largest coordinate that a vertex has during its transform to clip space, in the mesh's units. It bounds the
    /// rounding error.
    pub magnitude: f32,
    /// 1 if only counter-clockwise triangles are drawn, −1 if only clockwise ones, and 0 if both.
    pub winding: f32,
    /// Whether the mesh occludes what is behind it. It must be false if the mesh may have holes.
    pub is_occluder: bool,
}

struct ProjectedMesh<'a> {
    source: &'a Mesh<'a>,
    /// Each vertex's x and y in pixels, its depth, and the reciprocal of its clip-space w.
    vertices: Vec<Vec4>,
    /// Bounds on the rounding errors before the division by w: in pixels, in depth, and in w itself.
    errors: Vec3,
    /// Whether each triangle has been found visible.
    visible: Vec<AtomicBool>,
}

/// The triangles of one task that touch one band.
#[derive(Clone, Default)]
struct Bin {
    /// The samples that small triangles may cover.
    samples: Vec<CoverageSample>,
    /// The large triangles: first the counter-clockwise ones, then the rest, which the first mostly occlude.
    large_triangles: [Vec<u32>; 2],
}

/// A sample that a small triangle may cover.
#[derive(Clone, Copy)]
struct CoverageSample {
    /// The sample's index in the band's depth buffer.
    index: u32,
    triangle: u32,
    /// The upper bound on the triangle's depth, with which it is tested.
    max_depth: f32,
    /// The lower bound on the triangle's depth, with which it occludes. It is 0 if the triangle may miss the sample.
    min_depth: f32,
}

/// The buffers that one thread reuses from band to band.
#[derive(Default)]
struct Scratch<'a> {
    depths: BandDepth,
    /// The spans that passed the depth test when they were rasterised, each with its triangle's visibility flag. They
    /// are tested again once the band's depths are final.
    candidates: Vec<(Span, &'a AtomicBool)>,
}

impl SampleGrid {
    /// Multisampling uses Vulkan's standard locations for four samples.
    pub fn new(size_pixels: UVec2, is_multisampled: bool) -> Self {
        Self { size_pixels, offsets: if is_multisampled { &[0.375, 0.875, 0.125, 0.625] } else { &[0.5] } }
    }

    /// Returns, for each mesh, the indices of the triangles that may be visible, in their original order.
    pub fn cull_triangles(&self, meshes: &[Mesh]) -> Vec<Vec<u32>> {
        let projected: Vec<_> = meshes.par_iter().map(|mesh| self.project(mesh)).collect();
        let task_starts = |mesh: &ProjectedMesh| (0..mesh.visible.len()).step_by(TRIANGLES_PER_TASK);
        let tasks: Vec<_> =
            projected.iter().flat_map(|mesh| task_starts(mesh).map(move |first| (mesh, first))).collect();
        let bin = if self.offsets.len() == 1 { Self::bin::<1> } else { Self::bin::<4> };
        let bins: Vec<_> = tasks.par_iter().map(|&(mesh, first)| (mesh, bin(self, mesh, first))).collect();
        (0..self.band_count())
            .into_par_iter()
            .for_each_init(Scratch::default, |scratch, band| self.rasterise_band(band, &bins, scratch));
        projected.par_iter().map(ProjectedMesh::visible_indices).collect()
    }

    fn band_count(&self) -> usize {
        (self.size_pixels.y as usize * self.offsets.len()).div_ceil(BAND_ROWS)
    }

    fn project<'a>(&self, mesh: &'a Mesh) -> ProjectedMesh<'a> {
        let rows = mesh.clip_from_mesh.transpose();
        let centre = (0.5 * self.size_pixels.as_vec2()).extend(0.0).extend(0.0);
        let [x, y, z, w] = [rows.x_axis, rows.y_axis, rows.z_axis, rows.w_axis]
            .map(|row| row.xyz().length() * mesh.magnitude * RELATIVE_ERROR);
        let vertex = |position: &Vec3| {
            let clip = mesh.clip_from_mesh * position.extend(1.0);
            let sentinel = if clip.z > clip.w + z + w { OUTSIDE_NEAR_PLANE } else { ON_NEAR_PLANE };
            (clip * clip.w.recip() * centre.with_z(1.0) + centre).with_w(if clip.z + z + w < clip.w {
                clip.w.recip()
            } else {
                sentinel
            })
        };
        ProjectedMesh {
            source: mesh,
            vertices: mesh.positions.par_iter().with_min_len(TRIANGLES_PER_TASK).map(vertex).collect(),
            errors: Vec3::new((x * centre.x).max(y * centre.y), z, w),
            visible: std::iter::repeat_with(AtomicBool::default).take(mesh.indices.len() / 3).collect(),
        }
    }

    /// Bins one task's triangles by the bands that they touch. Triangles that cross the near plane cannot be tested,
    /// and are marked visible.
    fn bin<const SAMPLE_COUNT: usize>(&self, mesh: &ProjectedMesh, first: usize) -> Vec<Bin> {
        let mut bands = vec![Bin::default(); self.band_count()];
        let stride = BandDepth::stride(self.size_pixels.x) as u32;
        let end = mesh.visible.len().min(first + TRIANGLES_PER_TASK) as u32;
        for start in (first as u32..end).step_by(4) {
            // The last triangle fills the lanes that are left over.
            let triangle = |lane: u32| (start + lane).min(end - 1);
            let lanes = |lane| mesh.corners(triangle(lane));
            let (p, q, r, s) = (lanes(0), lanes(1), lanes(2), lanes(3));
            let corner = |i: usize| Mat4::from_cols(p[i], q[i], r[i], s[i]);
            let packet = TrianglePacket::new::<SAMPLE_COUNT>(
                [corner(0), corner(1), corner(2)],
                self,
                mesh.errors,
                mesh.source.winding,
            );
            for Hit { lane, column, row, max_depth, min_depth } in packet.hits() {
                let index = row % BAND_ROWS as u32 * stride + column;
                bands[row as usize / BAND_ROWS].samples.push(CoverageSample {
                    index,
                    triangle: triangle(lane),
                    max_depth,
                    min_depth,
                });
            }
            for triangle in set_bits(packet.near_clipped).map(triangle) {
                let is_clipped = mesh.corners(triangle).iter().all(|corner| corner.w == OUTSIDE_NEAR_PLANE);
                mesh.visible[triangle as usize].store(!is_clipped, Ordering::Relaxed);
            }
            for triangle in set_bits(packet.large).map(triangle) {
                let screen_triangle = mesh.screen_triangle(triangle);
                let SampleRect { top, bottom, .. } = screen_triangle.sample_rect(self);
                let facing = usize::from(screen_triangle.area > 0.0);
                for band in &mut bands[top / BAND_ROWS..bottom.div_ceil(BAND_ROWS)] {
                    band.large_triangles[facing].push(triangle);
                }
            }
        }
        bands
    }

    /// Rasterises one band, and marks the triangles that pass the depth test at any of its samples as visible.
    fn rasterise_band<'a>(
        &self,
        band: usize,
        bins: &[(&'a ProjectedMesh, Vec<Bin>)],
        Scratch { depths, candidates }: &mut Scratch<'a>,
    ) {
        let bins = || bins.iter().map(|(mesh, bands)| (*mesh, &bands[band]));
        depths.clear(self.size_pixels.x);
        for sample in bins().filter(|(mesh, _)| mesh.source.is_occluder).flat_map(|(_, bin)| &bin.samples) {
            let depth = &mut depths.values[sample.index as usize];
            *depth = depth.max(sample.min_depth);
        }
        for (facing, (mesh, bin)) in (0..2).flat_map(|facing| bins().map(move |bin| (facing, bin))) {
            for &triangle in &bin.large_triangles[facing] {
                let add_candidate = |span| candidates.push((span, &mesh.visible[triangle as usize]));
                mesh.screen_triangle(triangle).rasterise(self, band, depths, mesh.source.is_occluder, add_candidate);
            }
            depths.update_dirty_tiles();
        }
        let depths = &depths.values;
        for (span, visible) in candidates.drain(..) {
            if !visible.load(Ordering::Relaxed) && span.passes_depth_test(depths) {
                visible.store(true, Ordering::Relaxed);
            }
        }
        for (mesh, bin) in bins() {
            let passing = bin.samples.iter().filter(|sample| sample.max_depth >= depths[sample.index as usize]);
            passing.for_each(|sample| mesh.visible[sample.triangle as usize].store(true, Ordering::Relaxed));
        }
    }
}

impl ProjectedMesh<'_> {
    #[inline(always)]
    fn corners(&self, triangle: u32) -> [Vec4; 3] {
        let [a, b, c] = self.source.indices.as_chunks().0[triangle as usize];
        [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]]
    }

    #[inline(always)]
    fn screen_triangle(&self, triangle: u32) -> ScreenTriangle {
        ScreenTriangle::new(self.corners(triangle), self.errors)
    }

    fn visible_indices(&self) -> Vec<u32> {
        let is_visible = |visible: &AtomicBool| usize::from(visible.load(Ordering::Relaxed));
        // Every triangle is written, and the cursor advances only past visible ones, since a branch would be
        // unpredictable.
        let mut kept = vec![[0; 3]; 1 + self.visible.iter().map(is_visible).sum::<usize>()];
        let mut count = 0;
        for (triangle, visible) in self.source.indices.as_chunks().0.iter().zip(&self.visible) {
            kept[count] = *triangle;
            count += is_visible(visible);
        }
        kept.truncate(count);
        kept.into_flattened()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triangles_that_are_occluded_face_away_or_cover_no_sample_are_culled() {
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
        let positions = cases.map(|case| case.0);
        let indices = Vec::from_iter(0..3 * cases.len() as u32);
        let visibility = |winding| {
            let mesh = Mesh {
                positions: positions.as_flattened(),
                indices: &indices,
                clip_from_mesh: Mat4::IDENTITY,
                magnitude: 1.0,
                winding,
                is_occluder: true,
            };
            let is_multisampled = false;
            let kept = SampleGrid::new(UVec2::splat(8), is_multisampled).cull_triangles(&[mesh]).remove(0);
            [0, 1, 2, 3, 4, 5, 6, 7].map(|triangle| kept.contains(&(3 * triangle)))
        };
        assert_eq!((visibility(1.0), visibility(-1.0)), (cases.map(|case| case.1), [false; 8]));
    }
}
