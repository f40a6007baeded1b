//! PNG encoding for the contact sheet and the HTML report.

use image::codecs::png::PngEncoder;
use image::{ImageResult, RgbImage};

pub fn encode(picture: &RgbImage) -> ImageResult<Vec<u8>> {
    let mut bytes = Vec::new();
    picture.write_with_encoder(PngEncoder::new(&mut bytes)).map(|()| bytes)
}
