//! Animated GIF. Each frame gets its own palette from NeuQuant (Dekker 1994), and an ordered dither, which unlike
//! error diffusion does not crawl from frame to frame.

use color_quant::NeuQuant;
use rayon::prelude::*;

use crate::{Error, Picture, Result};

/// The last two entries of the palette are the backdrop's exact colour, and transparency.
const LEARNT_COLORS: usize = 254;
const BACKDROP: u8 = 254;
const CLEAR: u8 = 255;
/// NeuQuant needs about this many samples to settle.
const SAMPLES: usize = 60_000;
const BAYER: [[i8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// An animated GIF that loops, gathered in memory.
///
/// ```
/// use glanz::{Gif, Renderer, Scene, Shot};
///
/// let (scene, mut gif) = (Scene::from_toml("node = [{ shape = 'box' }]")?, Gif::new(25.0)?);
/// gif.push(&Renderer::new()?.render(&scene, &Shot::new([32, 32]))?)?;
/// assert!(gif.finish()?.starts_with(b"GIF89a"));
/// # Ok::<(), glanz::Error>(())
/// ```
pub struct Gif {
    frames_per_second: f64,
    frames: u32,
    /// From the first frame on, with that frame's size.
    encoder: Option<(gif::Encoder<Vec<u8>>, [u32; 2])>,
}

impl Gif {
    /// Browsers slow down any GIF that is faster than 50 frames a second, so that is refused.
    pub fn new(frames_per_second: f64) -> Result<Self> {
        if !(0.01..=50.0).contains(&frames_per_second) {
            return Err(refusal(format_args!("it plays 0.01 to 50 frames a second, not {frames_per_second}")));
        }
        Ok(Self { frames_per_second, frames: 0, encoder: None })
    }

    /// Adds a frame, which must have 8-bit display colours and the size of the first.
    pub fn push(&mut self, picture: &Picture) -> Result<()> {
        let rgba = picture.rgba8().ok_or_else(|| refusal("it holds only 8-bit display colours"))?;
        let [Ok(width), Ok(height)] = picture.size.map(u16::try_from) else {
            return Err(refusal("it has at most 65535 pixels a side"));
        };
        let (encoder, size) = match &mut self.encoder {
            Some(begun) => begun,
            empty => {
                let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[]).map_err(refusal)?;
                encoder.set_repeat(gif::Repeat::Infinite).map_err(refusal)?;
                empty.insert((encoder, picture.size))
            }
        };
        if *size != picture.size {
            return Err(refusal("all its frames must have one size"));
        }
        // Delays are whole hundredths of a second. Rounding the clock, and not each delay, keeps the pace.
        let clock = |frame: u32| (100.0 * f64::from(frame) / self.frames_per_second).round();
        let (palette, indices) = quantize(rgba.as_chunks().0, width.into());
        let transparent = indices.contains(&CLEAR).then_some(CLEAR);
        let mut frame = gif::Frame::from_palette_pixels(width, height, indices, palette, transparent);
        (frame.delay, frame.dispose) =
            ((clock(self.frames + 1) - clock(self.frames)) as u16, gif::DisposalMethod::Background);
        self.frames += 1;
        encoder.write_frame(&frame).map_err(refusal)
    }

    /// The bytes of the file.
    pub fn finish(self) -> Result<Vec<u8>> {
        self.encoder.ok_or_else(|| refusal("it has no frames"))?.0.into_inner().map_err(refusal)
    }
}

fn refusal(cause: impl std::fmt::Display) -> Error {
    Error::Argument(format!("the GIF cannot be made: {cause}"))
}

/// A palette of RGB, and an index for each pixel. The first pixel's colour counts as the backdrop, which would
/// flicker if each frame's palette only came near it.
fn quantize(pixels: &[[u8; 4]], width: usize) -> (Vec<u8>, Vec<u8>) {
    let (backdrop, is_clear) = (pixels[0], |pixel: [u8; 4]| pixel[3] < 128);
    let subject = pixels.iter().filter(|&&pixel| pixel != backdrop && !is_clear(pixel));
    let mut samples: Vec<_> = subject.map(|&[red, green, blue, _]| [red, green, blue, 255]).collect();
    if samples.is_empty() {
        samples.push(backdrop);
    }
    samples = samples.repeat((SAMPLES / samples.len()).max(1));
    let network = NeuQuant::new((samples.len() / SAMPLES).clamp(1, 30) as i32, LEARNT_COLORS, samples.as_flattened());
    let index = |(at, &pixel): (usize, &[u8; 4])| match pixel {
        _ if is_clear(pixel) => CLEAR,
        _ if pixel == backdrop => BACKDROP,
        [red, green, blue, _] => {
            let nudge = |value: u8| value.saturating_add_signed(BAYER[at / width % 4][at % width % 4] / 2 - 4);
            network.index_of(&[nudge(red), nudge(green), nudge(blue), 255]) as u8
        }
    };
    let palette = [&network.color_map_rgb()[..], &backdrop[..3], &[0; 3]].concat();
    (palette, pixels.par_iter().enumerate().map(index).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::Samples;

    #[test]
    fn frames_keep_their_pace_their_backdrop_and_their_holes() {
        let mut pixels: Vec<_> = (0..=255).map(|step| [step, 255 - step, 40, 255]).collect();
        (pixels[0], pixels[9]) = ([1, 2, 3, 255], [0; 4]);
        let picture = Picture { size: [16, 16], samples: Samples::Display(pixels.concat()), aovs: vec![] };
        let mut gif = Gif::new(30.0).unwrap();
        (0..3).for_each(|_| gif.push(&picture).unwrap());
        let (bytes, mut options) = (gif.finish().unwrap(), gif::DecodeOptions::new());
        options.set_color_output(gif::ColorOutput::RGBA);
        let frames: Vec<_> = options.read_info(&bytes[..]).unwrap().into_iter().map(Result::unwrap).collect();
        assert_eq!(frames.iter().map(|frame| frame.delay).collect::<Vec<_>>(), [3, 4, 3]);
        assert_eq!(frames[2].buffer[..4], pixels[0]);
        assert!(frames[2].buffer.iter().zip(pixels.concat()).all(|(found, drawn)| found.abs_diff(drawn) <= 12));
    }
}
