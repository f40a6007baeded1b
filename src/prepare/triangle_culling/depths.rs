//! The depths that one band of rows is known to have reached, with the farthest of each tile, by which whole triangles
//! are turned away (Greene et al. 1993).

use std::ops::Range;

use glam::Vec4;

use super::BAND_ROWS;

const TILE_COLUMNS: usize = 16;
pub const TILE_ROWS: usize = 8;

#[derive(Default)]
pub struct Depths {
    /// Reversed, in rows of `stride`.
    pub values: Vec<f32>,
    pub stride: usize,
    /// Each tile has nothing farther.
    floors: Vec<f32>,
    /// Whether a tile has been covered since its floor was found, and those that have.
    is_stale: Vec<bool>,
    stale: Vec<usize>,
}

impl Depths {
    pub fn stride(width: u32) -> usize {
        (width as usize).next_multiple_of(TILE_COLUMNS)
    }

    pub fn clear(&mut self, width: u32) {
        self.stride = Self::stride(width);
        let tiles = self.stride / TILE_COLUMNS * BAND_ROWS / TILE_ROWS;
        self.values.clear();
        self.values.resize(self.stride * BAND_ROWS, 0.0);
        self.floors.clear();
        self.floors.resize(tiles, 0.0);
        self.is_stale.resize(tiles, false);
    }

    #[inline(always)]
    fn tiles(&self, row: usize, columns: &Range<usize>) -> Range<usize> {
        let first = row / TILE_ROWS * (self.stride / TILE_COLUMNS);
        first + columns.start / TILE_COLUMNS..first + columns.end.div_ceil(TILE_COLUMNS)
    }

    /// Whether these columns are nearer than `depth`, in every row of the tiles that `row` is in.
    #[inline(always)]
    pub fn hide(&self, row: usize, columns: &Range<usize>, depth: f32) -> bool {
        self.floors[self.tiles(row, columns)].iter().all(|&floor| floor > depth)
    }

    #[inline(always)]
    pub fn note_covered(&mut self, row: usize, columns: &Range<usize>) {
        for tile in self.tiles(row, columns) {
            if !std::mem::replace(&mut self.is_stale[tile], true) {
                self.stale.push(tile);
            }
        }
    }

    pub fn raise_floors(&mut self) {
        let across = self.stride / TILE_COLUMNS;
        for tile in self.stale.drain(..) {
            let corner = tile / across * TILE_ROWS * self.stride + tile % across * TILE_COLUMNS;
            let row = |row: usize| {
                let fours = self.values[corner + row * self.stride..][..TILE_COLUMNS].as_chunks().0;
                fours.iter().map(|&four| Vec4::from_array(four)).fold(Vec4::MAX, Vec4::min)
            };
            self.floors[tile] = (0..TILE_ROWS).map(row).fold(Vec4::MAX, Vec4::min).min_element();
            self.is_stale[tile] = false;
        }
    }
}
