//! Filters the noise out of a path-traced picture. Direct diffuse, indirect diffuse and specular light are each divided
//! by their albedo, blurred by an à-trous wavelet filter that stops at edges and wherever a difference is more than
//! noise, and multiplied by the albedo again.
//!
//! With very few samples, it blurs faint shadows and rough reflections, and leaves soft blotches.

use crate::Result;
use crate::gpu::shaders::{denoise_demodulate, denoise_filter};
use crate::gpu::{Frame, Image, ImageDesc, Sampler, vk};
use crate::render::assets::formats::HDR;

/// The spacing and the radius of each level's taps. Their reach, with that of the variance, fits a tile's guard band.
const LEVELS: [(i32, i32); 6] = [(1, 2), (2, 2), (4, 2), (8, 2), (14, 1), (1, 2)];

/// Returns the film's signals, demodulated and filtered, one in each layer.
pub fn filter_signals(frame: &mut Frame, film: &Image, signal_count: u32) -> Result<Image> {
    let geometry =
        &frame.image("denoiser geometry", ImageDesc::storage(vk::Format::R32G32B32A32_SFLOAT, film.extent()))?;
    let unfiltered = &frame.image("signals", ImageDesc::storage(HDR, film.extent()).with_layers(signal_count))?;
    let bindings = denoise_demodulate::Bindings { film, signals: unfiltered, geometry };
    frame.compute("demodulate", bindings).with_work(25).dispatch_over(unfiltered)?;
    let mut signals = unfiltered.clone();
    for (level, (tap_spacing, radius)) in LEVELS.into_iter().enumerate() {
        let filtered = frame.image_like("signals", &signals)?;
        let bindings = denoise_filter::Bindings {
            film,
            geometry,
            signals: &signals,
            filtered: &filtered,
            unfiltered: unfiltered.sampled(Sampler::NEAREST),

            tap_spacing,
            radius,
        };

        let constants = denoise_filter::Constants { restores_error: level + 2 == LEVELS.len() };
        frame
            .compute("denoise", bindings)
            .specialize(constants)
            .with_work((2 * radius as u64 + 1).pow(2))
            .dispatch_over(&filtered)?;
        signals = filtered;
    }
    Ok(signals)
}
