//! UDIM textures: a set of images, one for each unit square of texture space. They are joined into one atlas.

use std::sync::Arc;

use glam::{Affine2, UVec2, Vec2};
use image::imageops::{self, FilterType};

use crate::Result;
use crate::scene::image::{Image, Pixels};
use crate::scene::material::Texture;

/// The numbering has ten tiles to a row, and begins with 1001.
const COLUMNS: u32 = 10;
const MAX_ROWS: u32 = 10;
/// Tiles are scaled down until the atlas is within this size.
const MAX_ATLAS_SIZE: u32 = 8192;
const MISSING_TILE: [u8; 4] = [128, 128, 128, 255];

/// The texture for a name with a placeholder for the tile in it. It is `None` if there is no placeholder or no tile.
pub fn atlas(name: &str, open: impl Fn(&str) -> Option<Arc<Image>>) -> Option<Texture> {
    let lower_case = name.to_ascii_lowercase();
    let found = ["<udim>", "%(udim)d", "<uvtile>"].into_iter().find_map(|token| Some((token, lower_case.find(token)?)));
    let (token, at) = found?;
    let mut tiles = Vec::new();
    for cell in (0..COLUMNS * MAX_ROWS).map(|index| UVec2::new(index % COLUMNS, index / COLUMNS)) {
        let number = match token {
            "<uvtile>" => format!("u{}_v{}", cell.x + 1, cell.y + 1),
            _ => (1001 + cell.x + COLUMNS * cell.y).to_string(),
        };
        let image = open(&[&name[..at], &number, &name[at + token.len()..]].concat());
        tiles.extend(image.map(|image| (cell, image)));
    }
    let grid = tiles.iter().map(|(cell, _)| cell + 1).reduce(UVec2::max)?;
    // Here v runs down from 1 at the bottom of the first row of tiles.
    let image_from_uv =
        Affine2::from_scale(grid.as_vec2().recip()) * Affine2::from_translation(Vec2::Y * (grid.y - 1) as f32);
    Some(Texture { image_from_uv, ..Texture::new(Image::new(name, move || join(&tiles, grid))) })
}

fn join(tiles: &[(UVec2, Arc<Image>)], grid: UVec2) -> Result<Pixels> {
    let max_size = MAX_ATLAS_SIZE / grid;
    let size_of = |pixels: &Pixels| UVec2::from(pixels.dimensions());
    let fit = |pixels: Pixels, size: UVec2| match size_of(&pixels) == size {
        true => pixels,
        false => imageops::resize(&pixels, size.x, size.y, FilterType::Triangle),
    };
    let decode = |(_, image): &(_, Arc<Image>)| image.decode().map(|pixels| (size_of(&pixels).min(max_size), pixels));
    let decoded: Vec<_> =
        tiles.iter().map(|tile| decode(tile).map(|(size, pixels)| fit(pixels, size))).collect::<Result<_>>()?;
    let size = decoded.iter().map(size_of).fold(UVec2::ONE, UVec2::max);
    let mut atlas = Pixels::from_pixel(size.x * grid.x, size.y * grid.y, MISSING_TILE.into());
    for ((cell, _), pixels) in tiles.iter().zip(decoded) {
        let corner = UVec2::new(cell.x, grid.y - 1 - cell.y) * size;
        imageops::replace(&mut atlas, &fit(pixels, size), corner.x.into(), corner.y.into());
    }
    Ok(atlas)
}
