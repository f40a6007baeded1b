//! The contact sheet. Each cell shows an entry's name, its figures, its picture and its error map.

use image::imageops::{self, FilterType};
use image::{Pixel, Rgb, RgbImage};
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use super::report::{Report, heatmap, one_line, shortened};

const BACKGROUND: Rgb<u8> = Rgb([32, 33, 36]);
const FOREGROUND: Rgb<u8> = Rgb([255; 3]);

const FONT_WEIGHT: FontWeight = FontWeight::Regular;
const FONT_HEIGHT: RasterHeight = RasterHeight::Size16;
const CHAR_WIDTH: u32 = get_raster_width(FONT_WEIGHT, FONT_HEIGHT) as u32;
const LINE_HEIGHT: u32 = 20;

/// Each picture is scaled to fit a square of this many pixels a side.
const TILE_SIZE: u32 = 480;
const CHARS_PER_LINE: usize = (TILE_SIZE / CHAR_WIDTH) as usize;
const GAP: u32 = 12;
const MAX_COLUMNS: u32 = 4;

pub fn draw(report: &Report) -> RgbImage {
    let longest = report.size[0].max(report.size[1]);
    let [width, height] = report.size.map(|side| (side * TILE_SIZE / longest).max(1));
    let filter = if longest < TILE_SIZE { FilterType::Nearest } else { FilterType::Triangle };
    // The minimum height leaves room for the legend or a refusal, even if the pictures are very wide.
    let slot = height.max(3 * LINE_HEIGHT) + GAP / 3;
    let cell = [TILE_SIZE + GAP, 2 * LINE_HEIGHT + 2 * slot + GAP];
    let count = report.rows().count() as u32;
    let rows = count.div_ceil(MAX_COLUMNS);
    let columns = count.div_ceil(rows);

    let mut sheet = RgbImage::from_pixel(GAP + columns * cell[0], GAP + rows * cell[1], BACKGROUND);
    for (index, (label, result)) in (0..).zip(report.rows()) {
        let x = GAP + index % columns * cell[0];
        let top = GAP + index / columns * cell[1];
        draw_text(&mut sheet, x, top, &shortened(&label, CHARS_PER_LINE));
        let y = top + 2 * LINE_HEIGHT;
        let mut paste = |picture, y: u32| {
            imageops::replace(&mut sheet, &imageops::resize(picture, width, height, filter), x.into(), y.into());
        };
        let caption = match result {
            Ok(measured) if index == 0 => {
                paste(&measured.picture, y);
                draw_legend(&mut sheet, x, y + slot);
                measured.summary()
            }
            Ok(measured) => {
                paste(&measured.picture, y);
                paste(&measured.error_map, y + slot);
                measured.summary()
            }
            Err(reason) => shortened(&format!("refused: {reason}"), 6 * CHARS_PER_LINE),
        };
        draw_text(&mut sheet, x, top + LINE_HEIGHT, &caption);
    }
    sheet
}

/// Draws the legend in place of the reference's error map, which would be black.
fn draw_legend(sheet: &mut RgbImage, x: u32, y: u32) {
    draw_text(sheet, x, y + GAP, "Under each picture, its FLIP error from 0 to 1:");
    let ramp = RgbImage::from_fn(TILE_SIZE, LINE_HEIGHT, |x, _| heatmap(x as f32 / (TILE_SIZE - 1) as f32));
    imageops::replace(sheet, &ramp, x.into(), (y + GAP + LINE_HEIGHT).into());
}

/// Draws text, wrapped at the tile's width. A character that the font lacks is drawn as a question mark.
fn draw_text(sheet: &mut RgbImage, left: u32, top: u32, text: &str) {
    let raster = |character| get_raster(character, FONT_WEIGHT, FONT_HEIGHT);
    let text = one_line(text);
    for (index, glyph) in (0..).zip(text.chars().filter_map(|character| raster(character).or_else(|| raster('?')))) {
        let line = index / CHARS_PER_LINE as u32;
        let column = index % CHARS_PER_LINE as u32;
        for (y, row) in (top + line * LINE_HEIGHT..).zip(glyph.rows()) {
            for (x, &coverage) in (left + column * CHAR_WIDTH..).zip(row) {
                let mix = |background, foreground| {
                    background + (u16::from(foreground - background) * u16::from(coverage) / 255) as u8
                };
                sheet.put_pixel(x, y, BACKGROUND.map2(&FOREGROUND, mix));
            }
        }
    }
}
