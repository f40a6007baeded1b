//! Animated GIF. Each frame gets its own palette from NeuQuant (Dekker 1994), and an ordered dither, which unlike
//! error diffusion does not crawl from frame to frame.

use color_quant::NeuQuant;
use rayon::prelude::*;

use crate::{Error, Picture, Result};

/// The number of colours that NeuQuant chooses. The last two palette entries are the exact background colour and
/// transparency.
const QUANTIZED_COLORS: usize = 254;
const BACKGROUND_INDEX: u8 = 254;
const TRANSPARENT_INDEX: u8 = 255;
/// NeuQuant needs about this many samples to converge.
const TRAINING_SAMPLES: usize = 60_000;
/// The coarsest subsampling of its input that NeuQuant supports.
const MAX_SAMPLE_FACTOR: usize = 30;
/// Pixels with a lower alpha become transparent.
const ALPHA_CUTOFF: u8 = 128;
const BAYER: [[i8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// A looping animated GIF, built in memory.
///
/// ```
/// use glanz::{Gif, Renderer, Scene, Shot};
///
/// let scene = Scene::from_toml("node = [{ shape = 'box' }]")?;
/// let mut gif = Gif::new(25.0)?;
/// gif.push(&Renderer::new()?.render(&scene, &Shot::new([32, 32]))?)?;
/// assert!(gif.finish()?.starts_with(b"GIF89a"));
/// # Ok::<(), glanz::Error>(())
/// ```
pub struct Gif {
    frames_per_second: f64,
    frames: u32,
    /// The encoder and the frame size, both set by the first frame.
    encoder: Option<(gif::Encoder<Vec<u8>>, [u32; 2])>,
}

impl Gif {
    /// Starts a GIF. More than 50 frames a second is an error, because browsers slow such a GIF down.
    pub fn new(frames_per_second: f64) -> Result<Self> {
        if !(0.01..=50.0).contains(&frames_per_second) {
            return Err(gif_error(format_args!("it plays 0.01 to 50 frames a second, not {frames_per_second}")));
        }
        Ok(Self { frames_per_second, frames: 0, encoder: None })
    }

    /// Adds a frame, which must have 8-bit display colours and the size of the first.
    pub fn push(&mut self, picture: &Picture) -> Result<()> {
        let rgba = picture.rgba8().ok_or_else(|| gif_error("it holds only 8-bit display colours"))?;
        let [Ok(width), Ok(height)] = picture.size.map(u16::try_from) else {
            return Err(gif_error("it has at most 65535 pixels a side"));
        };
        let (encoder, size) = match &mut self.encoder {
            Some(existing) => existing,
            empty => {
                let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[]).map_err(gif_error)?;
                encoder.set_repeat(gif::Repeat::Infinite).map_err(gif_error)?;
                empty.insert((encoder, picture.size))
            }
        };
        if *size != picture.size {
            return Err(gif_error("all its frames must have one size"));
        }
        // Delays are whole hundredths of a second. Rounding the timestamps instead of each delay avoids drift.
        let centiseconds = |frame: u32| (100.0 * f64::from(frame) / self.frames_per_second).round();
        let (palette, indices) = quantize(rgba.as_chunks().0, width.into());
        let transparent = indices.contains(&TRANSPARENT_INDEX).then_some(TRANSPARENT_INDEX);
        let mut frame = gif::Frame::from_palette_pixels(width, height, indices, palette, transparent);
        frame.delay = (centiseconds(self.frames + 1) - centiseconds(self.frames)) as u16;
        frame.dispose = gif::DisposalMethod::Background;
        self.frames += 1;
        encoder.write_frame(&frame).map_err(gif_error)
    }

    /// The bytes of the file.
    pub fn finish(self) -> Result<Vec<u8>> {
        self.encoder.ok_or_else(|| gif_error("it has no frames"))?.0.into_inner().map_err(gif_error)
    }
}

fn gif_error(cause: impl std::fmt::Display) -> Error {
    Error::Argument(format!("the GIF cannot be made: {cause}"))
}

/// Returns an RGB palette, and an index for each pixel. The first pixel's colour is taken as the background and gets an
/// exact entry, because it would flicker if each frame's palette only approximated it.
fn quantize(pixels: &[[u8; 4]], width: usize) -> (Vec<u8>, Vec<u8>) {
    let background = pixels[0];
    let is_transparent = |pixel: [u8; 4]| pixel[3] < ALPHA_CUTOFF;
    let foreground = pixels.iter().filter(|&&pixel| pixel != background && !is_transparent(pixel));
    let mut samples: Vec<_> = foreground.map(|&[red, green, blue, _]| [red, green, blue, 255]).collect();
    if samples.is_empty() {
        samples.push(background);
    }
    samples = samples.repeat((TRAINING_SAMPLES / samples.len()).max(1));
    let sample_factor = (samples.len() / TRAINING_SAMPLES).clamp(1, MAX_SAMPLE_FACTOR);
    let network = NeuQuant::new(sample_factor as i32, QUANTIZED_COLORS, samples.as_flattened());
    let index = |(at, &pixel): (usize, &[u8; 4])| match pixel {
        _ if is_transparent(pixel) => TRANSPARENT_INDEX,
        _ if pixel == background => BACKGROUND_INDEX,
        [red, green, blue, _] => {
            let dither = |value: u8| value.saturating_add_signed(BAYER[at / width % 4][at % width % 4] / 2 - 4);
            network.index_of(&[dither(red), dither(green), dither(blue), 255]) as u8
        }
    };
    let palette = [&network.color_map_rgb()[..], &background[..3], &[0; 3]].concat();
    (palette, pixels.par_iter().enumerate().map(index).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::PixelData;

    #[test]
    fn frames_keep_their_timing_background_and_transparency() {
        let mut pixels: Vec<_> = (0..=255).map(|step| [step, 255 - step, 40, 255]).collect();
        pixels[0] = [1, 2, 3, 255];
        pixels[9] = [0; 4];
        let picture = Picture { size: [16, 16], pixels: PixelData::Srgb8(pixels.concat()), aovs: vec![] };
        let mut gif = Gif::new(30.0).unwrap();
        (0..3).for_each(|_| gif.push(&picture).unwrap());
        let bytes = gif.finish().unwrap();
        let mut options = gif::DecodeOptions::new();
        options.set_color_output(gif::ColorOutput::RGBA);
        let frames: Vec<_> = options.read_info(&bytes[..]).unwrap().into_iter().map(Result::unwrap).collect();
        assert_eq!(frames.iter().map(|frame| frame.delay).collect::<Vec<_>>(), [3, 4, 3]);
        assert_eq!(frames[2].buffer[..4], pixels[0]);
        assert!(frames[2].buffer.iter().zip(pixels.concat()).all(|(found, drawn)| found.abs_diff(drawn) <= 12));
    }
}
