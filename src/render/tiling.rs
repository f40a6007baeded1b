//! Draws a picture in tiles if it exceeds the device's limits or its memory, and joins them on the host.

use glam::UVec2;

use crate::gpu::Capabilities;
use crate::gpu::shaders::{FILM_MAX_LAYERS, FILM_PLAIN_LAYERS};
use crate::picture::PixelData;
use crate::prepare::{FrameDesc, Tile};
use crate::settings::Pipeline;
use crate::{Error, FrameReport, HostTimes, PassReport, Picture, Result};

/// The longest side of a tiled picture.
pub const MAX_PICTURE_SIDE: u32 = 1 << 16;
/// Larger tiles would save little time.
const MAX_TILE_PIXELS: u64 = 1 << 23;
/// A picture of this size is not what has filled the memory.
const MIN_TILE_PIXELS: u64 = 1 << 16;

/// How large a part of a picture the device draws at once.
#[derive(Clone, Copy)]
pub struct TileLimits {
    max_size: UVec2,
    max_pixels: u64,
}

impl TileLimits {
    /// This estimates the memory that the frame needs. If that is too little, [`Self::smaller`] follows.
    pub fn new(capabilities: &Capabilities, desc: &FrameDesc) -> Self {
        let samples = if desc.is_multisampled() && !desc.settings.is_traced() { 4 } else { 1 };
        let (film_layers, denoiser) = match desc.settings.pipeline {
            // The denoiser adds the geometry, and three copies of four signals.
            Pipeline::Pathtrace if desc.settings.raytrace.denoise => (FILM_MAX_LAYERS.into(), 16 + 3 * 4 * 8),
            Pipeline::Pathtrace | Pipeline::Raytrace => (FILM_PLAIN_LAYERS.into(), 0),
            _ => (1, 0),
        };
        let largest_texel = u64::max(8 * samples, 16 * film_layers);
        // A sample has radiance and depth, and perhaps a G-buffer. A pixel has the resolved radiance, the picture, its
        // readback and a shadow mask or film.
        let per_sample = if desc.settings.pipeline == Pipeline::Deferred { 32 } else { 12 };
        let per_pixel = samples * per_sample + 16 + 16 * film_layers + denoiser + 36 * desc.aovs.len() as u64;
        // A quarter of the memory is left for the scene and for other programs.
        let max_pixels =
            (capabilities.memory_bytes / 4 * 3 / per_pixel).min(capabilities.max_allocation_bytes / largest_texel);
        Self { max_size: capabilities.max_target_size(), max_pixels: max_pixels.max(MIN_TILE_PIXELS) }
    }

    pub fn fit_whole(&self, desc: &FrameDesc) -> bool {
        desc.output_size.cmple(self.max_size).all() && pixel_count(desc.size) <= self.max_pixels
    }

    /// The limits to try after running out of memory, unless the tiles are as small as they can be.
    pub fn smaller(self, desc: &FrameDesc) -> Option<Self> {
        let tried = pixel_count(desc.size).min(self.max_pixels);
        (tried > MIN_TILE_PIXELS)
            .then(|| Self { max_pixels: (tried / 4).clamp(MIN_TILE_PIXELS, MAX_TILE_PIXELS), ..self })
    }

    /// `render` draws one tile.
    pub fn render_tiles(
        self,
        desc: FrameDesc,
        mut render: impl FnMut(FrameDesc) -> Result<(Picture, FrameReport)>,
    ) -> Result<(Picture, FrameReport)> {
        let max_size = self.max_size / UVec2::new(desc.eyes_across(), 1);
        // The overview takes as much memory as the tile.
        let tiles = Tile::cover(desc.size, max_size, (self.max_pixels / 2).min(MAX_TILE_PIXELS) as u32);
        let mut whole: Option<Picture> = None;
        let mut total = FrameReport::default();
        for (index, &(tile, [start, end])) in tiles.iter().enumerate() {
            log::info!("drawing tile {} of {}", index + 1, tiles.len());
            let (part, report) = render(FrameDesc { tile, ..desc })?;
            let blank = whole.take().map_or_else(|| blank_like(&part, desc.output_size), Ok)?;
            let whole = whole.insert(blank);
            for eye in (0..desc.eyes_across()).map(|eye| UVec2::X * eye) {
                let to = start + eye * desc.size;
                let size = (end - start).min(desc.output_size.saturating_sub(to));
                copy(&part, start - tile.offset + eye * tile.size, whole, to, size);
            }
            total = add(total, report);
        }
        Ok((whole.expect("a picture has at least one tile"), total))
    }
}

fn pixel_count(size: UVec2) -> u64 {
    u64::from(size.x) * u64::from(size.y)
}

fn blank_like(part: &Picture, size: UVec2) -> Result<Picture> {
    fn zeros<T: Clone + Default>(size: UVec2, channels: usize) -> Result<Vec<T>> {
        let count = pixel_count(size) as usize * channels;
        let mut values = Vec::new();
        let what = || format!("holding a picture of {}x{} in host memory", size.x, size.y);
        values.try_reserve_exact(count).map_err(|_| Error::OutOfMemory(what()))?;
        values.resize(count, T::default());
        Ok(values)
    }
    let pixels = match part.pixels {
        PixelData::Srgb8(_) => PixelData::Srgb8(zeros(size, 4)?),
        PixelData::Srgb16(_) => PixelData::Srgb16(zeros(size, 4)?),
        PixelData::Linear(_) => PixelData::Linear(zeros(size, 4)?),
    };
    let aovs = part.aovs.iter().map(|&(kind, _)| Ok((kind, zeros(size, kind.channels())?))).collect::<Result<_>>()?;
    Ok(Picture { size: size.into(), pixels, aovs })
}

/// Copies a rectangle of colours and AOVs between pictures of one format.
fn copy(source: &Picture, from: UVec2, target: &mut Picture, to: UVec2, size: UVec2) {
    let widths = [source.size[0], target.size[0]];
    let source_pixels = pixel_count(source.size.into()) as usize;
    let copy_rows = |source: &[u8], target: &mut [u8]| {
        let pixel_bytes = source.len() / source_pixels;
        for row in 0..size.y {
            let start = |corner: UVec2, width: u32| {
                ((corner.y + row) as usize * width as usize + corner.x as usize) * pixel_bytes
            };
            let length = size.x as usize * pixel_bytes;
            target[start(to, widths[1])..][..length].copy_from_slice(&source[start(from, widths[0])..][..length]);
        }
    };
    use bytemuck::{cast_slice, cast_slice_mut};
    match (&source.pixels, &mut target.pixels) {
        (PixelData::Srgb8(source), PixelData::Srgb8(target)) => copy_rows(source, target),
        (PixelData::Srgb16(source), PixelData::Srgb16(target)) => copy_rows(cast_slice(source), cast_slice_mut(target)),
        (PixelData::Linear(source), PixelData::Linear(target)) => copy_rows(cast_slice(source), cast_slice_mut(target)),
        _ => unreachable!("all tiles have one format"),
    }
    for ((_, source), (_, target)) in source.aovs.iter().zip(&mut target.aovs) {
        copy_rows(cast_slice(source), cast_slice_mut(target));
    }
}

/// Every tile draws the same objects, so only the times add up.
fn add(mut total: FrameReport, tile: FrameReport) -> FrameReport {
    let host = HostTimes {
        staging_ms: total.host.staging_ms + tile.host.staging_ms,
        tree_ms: total.host.tree_ms + tile.host.tree_ms,
        recording_ms: total.host.recording_ms + tile.host.recording_ms,
        pipelines_ms: total.host.pipelines_ms + tile.host.pipelines_ms,
    };
    PassReport::merge(&mut total.passes, tile.passes);
    FrameReport { passes: total.passes, host, ..tile }
}
