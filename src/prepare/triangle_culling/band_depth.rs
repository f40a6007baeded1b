//! A conservative depth buffer for one band of rows. It also keeps the minimum depth of each tile, by which whole
//! triangles are rejected (hierarchical Z, Greene et al. 1993). Depth is reversed, so the minimum is the farthest.

use std::ops::Range;

use glam::Vec4;

use super::BAND_ROWS;

const TILE_COLUMNS: usize = 16;
pub const TILE_ROWS: usize = 8;

#[derive(Default)]
pub struct BandDepth {
    /// The depth of each sample, in rows of `stride`.
    pub values: Vec<f32>,
    pub stride: usize,
    /// A lower bound on the depths in each tile.
    tile_min_depths: Vec<f32>,
    /// Whether each tile has been written since its minimum was computed.
    is_dirty: Vec<bool>,
    /// The tiles for which `is_dirty` is set.
    dirty_tiles: Vec<usize>,
}

impl BandDepth {
    pub fn stride(width: u32) -> usize {
        (width as usize).next_multiple_of(TILE_COLUMNS)
    }

    pub fn clear(&mut self, width: u32) {
        self.stride = Self::stride(width);
        let tiles = self.stride / TILE_COLUMNS * BAND_ROWS / TILE_ROWS;
        self.values.clear();
        self.values.resize(self.stride * BAND_ROWS, 0.0);
        self.tile_min_depths.clear();
        self.tile_min_depths.resize(tiles, 0.0);
        self.is_dirty.resize(tiles, false);
    }

    #[inline(always)]
    fn tiles(&self, row: usize, columns: &Range<usize>) -> Range<usize> {
        let first = row / TILE_ROWS * (self.stride / TILE_COLUMNS);
        first + columns.start / TILE_COLUMNS..first + columns.end.div_ceil(TILE_COLUMNS)
    }

    /// Whether every tile that these columns of `row` touch is wholly nearer than `depth`.
    #[inline(always)]
    pub fn occludes(&self, row: usize, columns: &Range<usize>, depth: f32) -> bool {
        self.tile_min_depths[self.tiles(row, columns)].iter().all(|&min_depth| min_depth > depth)
    }

    #[inline(always)]
    pub fn mark_dirty(&mut self, row: usize, columns: &Range<usize>) {
        for tile in self.tiles(row, columns) {
            if !std::mem::replace(&mut self.is_dirty[tile], true) {
                self.dirty_tiles.push(tile);
            }
        }
    }

    pub fn update_dirty_tiles(&mut self) {
        let tiles_per_row = self.stride / TILE_COLUMNS;
        for tile in self.dirty_tiles.drain(..) {
            let tile_start = tile / tiles_per_row * TILE_ROWS * self.stride + tile % tiles_per_row * TILE_COLUMNS;
            let row = |row: usize| {
                let chunks = self.values[tile_start + row * self.stride..][..TILE_COLUMNS].as_chunks().0;
                chunks.iter().map(|&chunk| Vec4::from_array(chunk)).fold(Vec4::MAX, Vec4::min)
            };
            self.tile_min_depths[tile] = (0..TILE_ROWS).map(row).fold(Vec4::MAX, Vec4::min).min_element();
            self.is_dirty[tile] = false;
        }
    }
}
