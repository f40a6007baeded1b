//! The contact sheet: each picture under its name and figures, and over its error map.

use image::imageops::{self, FilterType};
use image::{Pixel, Rgb, RgbImage};
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use super::report::{Report, heat, one_line, shortened};

const PAPER: Rgb<u8> = Rgb([32, 33, 36]);
const INK: Rgb<u8> = Rgb([255; 3]);

const FONT: (FontWeight, RasterHeight) = (FontWeight::Regular, RasterHeight::Size16);
const LETTER_WIDTH: u32 = get_raster_width(FONT.0, FONT.1) as u32;
const LINE_HEIGHT: u32 = 20;

/// A picture is scaled to fit a square of this side.
const TILE: u32 = 480;
const LETTERS_PER_LINE: usize = (TILE / LETTER_WIDTH) as usize;
const GAP: u32 = 12;
const MOST_COLUMNS: u32 = 4;

pub fn draw(report: &Report) -> RgbImage {
    let longest = report.size[0].max(report.size[1]);
    let [width, height] = report.size.map(|side| (side * TILE / longest).max(1));
    let filter = if longest < TILE { FilterType::Nearest } else { FilterType::Triangle };
    // However flat the pictures are, the legend or a refusal has room.
    let slot = height.max(3 * LINE_HEIGHT) + GAP / 3;
    let cell = [TILE + GAP, 2 * LINE_HEIGHT + 2 * slot + GAP];
    let count = report.rows().count() as u32;
    let rows = count.div_ceil(MOST_COLUMNS);
    let columns = count.div_ceil(rows);

    let mut sheet = RgbImage::from_pixel(GAP + columns * cell[0], GAP + rows * cell[1], PAPER);
    for (index, (label, result)) in (0..).zip(report.rows()) {
        let (x, top) = (GAP + index % columns * cell[0], GAP + index / columns * cell[1]);
        write(&mut sheet, x, top, &shortened(&label, LETTERS_PER_LINE));
        let y = top + 2 * LINE_HEIGHT;
        let mut paste = |picture, y: u32| {
            imageops::replace(&mut sheet, &imageops::resize(picture, width, height, filter), x.into(), y.into());
        };
        let caption = match result {
            Ok(measured) if index == 0 => {
                paste(&measured.picture, y);
                legend(&mut sheet, x, y + slot);
                measured.summary()
            }
            Ok(measured) => {
                paste(&measured.picture, y);
                paste(&measured.error_map, y + slot);
                measured.summary()
            }
            Err(reason) => shortened(&format!("refused: {reason}"), 6 * LETTERS_PER_LINE),
        };
        write(&mut sheet, x, top + LINE_HEIGHT, &caption);
    }
    sheet
}

/// Takes the place of the reference's error map, which would be black.
fn legend(sheet: &mut RgbImage, x: u32, y: u32) {
    write(sheet, x, y + GAP, "Under each picture, its FLIP error from 0 to 1:");
    let ramp = RgbImage::from_fn(TILE, LINE_HEIGHT, |x, _| heat(x as f32 / (TILE - 1) as f32));
    imageops::replace(sheet, &ramp, x.into(), (y + GAP + LINE_HEIGHT).into());
}

/// Wraps at the tile's width. A letter that the font lacks shows as a question mark.
fn write(sheet: &mut RgbImage, left: u32, top: u32, text: &str) {
    let raster = |letter| get_raster(letter, FONT.0, FONT.1);
    let text = one_line(text);
    for (place, glyph) in (0..).zip(text.chars().filter_map(|letter| raster(letter).or_else(|| raster('?')))) {
        let line = place / LETTERS_PER_LINE as u32;
        let column = place % LETTERS_PER_LINE as u32;
        for (y, row) in (top + line * LINE_HEIGHT..).zip(glyph.rows()) {
            for (x, &coverage) in (left + column * LETTER_WIDTH..).zip(row) {
                let mix = |paper, ink| paper + (u16::from(ink - paper) * u16::from(coverage) / 255) as u8;
                sheet.put_pixel(x, y, PAPER.map2(&INK, mix));
            }
        }
    }
}
