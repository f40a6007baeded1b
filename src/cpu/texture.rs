//! Texture filtering by Vulkan's rules: nearest, bilinear, or trilinear between two mip levels (Williams 1983). Texels
//! are decoded to linear light before they are filtered.

use std::sync::{Arc, LazyLock, OnceLock, Weak};

use glam::{Affine2, IVec2, UVec2, Vec2, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::barycentrics::Barycentrics;
use crate::geometry::srgb;
use crate::scene::image::{Image, Pixels};
use crate::scene::material::{Border, Filter, Material, Sampling, Slot, Wrap};
use crate::scene::mesh::Geometry;
use crate::settings::TextureFilter;

static LINEAR_FROM_SRGB: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| srgb::decode(byte as f32 / 255.0)));

/// The mip chains of all source images that are still alive, keyed by address and by whether they are read as sRGB.
#[derive(Default)]
pub struct TextureCache(FxHashMap<(usize, bool), Arc<MipChain>>);

/// An image and its mip levels, which are decoded and generated on first use.
pub struct MipChain {
    /// The source image. The weak reference also keeps its address from being reused.
    source: Weak<Image>,
    is_srgb: bool,
    /// Level 0, or `None` if the image cannot be decoded.
    base_level: OnceLock<Option<Pixels>>,
    /// The levels from 1 on.
    mip_levels: OnceLock<Vec<Pixels>>,
}

/// One of a material's textures, with its sampler state.
pub struct SampledTexture {
    pub image: Arc<MipChain>,
    pub image_from_uv: Affine2,
    sampling: Sampling,
    uv_set: usize,
}

impl TextureCache {
    pub fn get(&mut self, image: &Arc<Image>, is_srgb: bool) -> Arc<MipChain> {
        let source = Arc::downgrade(image);
        let new = || Arc::new(MipChain { source, is_srgb, base_level: OnceLock::new(), mip_levels: OnceLock::new() });
        self.0.entry((Arc::as_ptr(image).addr(), is_srgb)).or_insert_with(new).clone()
    }

    pub fn material_texture(
        &mut self,
        material: &Material,
        slot: Slot,
        filter: TextureFilter,
    ) -> Option<SampledTexture> {
        let texture = material.textures.get(&slot)?;
        let with = |texel_filter, mipmap| Sampling {
            mag_filter: texel_filter,
            min_filter: texel_filter,
            mipmap,
            ..texture.sampling
        };
        let sampling = match filter {
            TextureFilter::Model => texture.sampling,
            TextureFilter::Nearest => with(Filter::Nearest, None),
            TextureFilter::Bilinear => with(Filter::Linear, None),
            TextureFilter::Mipmapped => with(Filter::Linear, Some(Filter::Nearest)),
            TextureFilter::Trilinear | TextureFilter::Anisotropic => with(Filter::Linear, Some(Filter::Linear)),
        };
        let image = self.get(&texture.image, slot.is_color());
        Some(SampledTexture { image, image_from_uv: texture.image_from_uv, sampling, uv_set: texture.uv_set })
    }

    /// Decodes all the images in parallel, so that the bands need not wait for each image in turn.
    pub fn decode(&self) {
        self.0.par_iter().for_each(|(_, image)| _ = image.base_level());
    }

    pub fn evict_dropped(&mut self) {
        self.0.retain(|_, image| image.source.strong_count() > 0);
    }
}

impl SampledTexture {
    /// Samples the texture at a point on a mesh, with `uv_offset` added to its texture coordinates. Returns `None` if
    /// the image cannot be decoded.
    pub fn sample(&self, geometry: &Geometry, barycentrics: &Barycentrics, uv_offset: Vec2) -> Option<Vec4> {
        let uvs = &geometry.uvs[self.uv_set];
        let uv = self.image_from_uv.transform_point2(barycentrics.interpolate(uvs).unwrap_or_default() + uv_offset);
        let footprint =
            barycentrics.derivatives(uvs).unwrap_or_default().map(|step| self.image_from_uv.transform_vector2(step));
        self.image.sample(&self.sampling, uv, footprint)
    }
}

impl MipChain {
    fn base_level(&self) -> Option<&Pixels> {
        let warn = |error: &_| log::warn!("{error}; the texture is left out");
        self.base_level.get_or_init(|| self.source.upgrade()?.decode().inspect_err(warn).ok()).as_ref()
    }

    pub fn size(&self) -> Option<UVec2> {
        self.base_level().map(|base_level| base_level.dimensions().into())
    }

    /// Samples the image. `footprint` holds the screen-space derivatives of `uv`, per pixel in x and in y.
    pub fn sample(&self, sampling: &Sampling, uv: Vec2, footprint: [Vec2; 2]) -> Option<Vec4> {
        let base_level = self.base_level()?;
        let size = self.size()?.as_vec2();
        let level = (footprint[0] * size).length().max((footprint[1] * size).length()).log2();
        let filter = if level > 0.0 { sampling.min_filter } else { sampling.mag_filter };
        let read = |pixels: &Pixels| self.filtered(pixels, filter, sampling.wrap, uv);
        let Some(mip_filter) = sampling.mipmap.filter(|_| level > 0.0) else { return Some(read(base_level)) };

        let next_level = |pixels: &Pixels| self.downsample(pixels);
        let mip_levels =
            self.mip_levels.get_or_init(|| std::iter::successors(next_level(base_level), next_level).collect());
        let level = level.min(mip_levels.len() as f32);
        let read_level =
            |level: f32| read((level as usize).checked_sub(1).map_or(base_level, |index| &mip_levels[index]));
        Some(match mip_filter {
            Filter::Nearest => read_level(level.round()),
            Filter::Linear => read_level(level.floor()).lerp(read_level(level.ceil()), level.fract()),
        })
    }

    fn filtered(&self, pixels: &Pixels, filter: Filter, wrap: [Wrap; 2], uv: Vec2) -> Vec4 {
        let (width, height) = pixels.dimensions();
        let texel = |at: IVec2| match (wrap_index(at.x, width, wrap[0]), wrap_index(at.y, height, wrap[1])) {
            (Ok(x), Ok(y)) => self.texel(pixels, x, y),
            (Err(border), _) | (_, Err(border)) => border,
        };
        let position = uv * Vec2::new(width as f32, height as f32);
        if filter == Filter::Nearest {
            return texel(position.floor().as_ivec2());
        }
        // A texel's centre lies half a texel from its corner.
        let first = (position - 0.5).floor().as_ivec2();
        let fraction = (position - 0.5).fract_gl();
        let at = |x, y| texel(first.saturating_add(IVec2::new(x, y)));
        at(0, 0).lerp(at(1, 0), fraction.x).lerp(at(0, 1).lerp(at(1, 1), fraction.x), fraction.y)
    }

    fn texel(&self, pixels: &Pixels, x: u32, y: u32) -> Vec4 {
        let [r, g, b, a] = pixels.get_pixel(x, y).0;
        let linear =
            |byte: u8| if self.is_srgb { LINEAR_FROM_SRGB[usize::from(byte)] } else { f32::from(byte) / 255.0 };
        Vec4::new(linear(r), linear(g), linear(b), f32::from(a) / 255.0)
    }

    /// Generates the next mip level, or `None` after the last. Each texel is the mean of the four around its centre.
    fn downsample(&self, pixels: &Pixels) -> Option<Pixels> {
        let (width, height) = Some(pixels.dimensions()).filter(|&size| size != (1, 1))?;
        let half = |side: u32| (side / 2).max(1);
        let around = |index: u32, side: u32| {
            let after = ((f64::from(index) + 0.5) * f64::from(side) / f64::from(half(side))).round() as u32;
            (after - 1, after.min(side - 1))
        };
        Some(Pixels::from_fn(half(width), half(height), |x, y| {
            let ((left, right), (top, bottom)) = (around(x, width), around(y, height));
            let row = |y| self.texel(pixels, left, y) + self.texel(pixels, right, y);
            let [r, g, b, a] = ((row(top) + row(bottom)) / 4.0).to_array();
            let byte = |fraction: f32| (fraction * 255.0 + 0.5) as u8;
            let stored = |linear: f32| byte(if self.is_srgb { srgb::encode(linear) } else { linear });
            [stored(r), stored(g), stored(b), byte(a)].into()
        }))
    }
}

/// Applies a wrap mode to a texel index. `Err` holds the border colour, where that applies instead.
fn wrap_index(index: i32, count: u32, wrap: Wrap) -> Result<u32, Vec4> {
    let count = count as i32;
    match wrap {
        _ if 0 <= index && index < count => Ok(index as u32),
        Wrap::Repeat => Ok(index.rem_euclid(count) as u32),
        Wrap::Mirror => Ok(index.rem_euclid(2 * count).min((!index).rem_euclid(2 * count)) as u32),
        Wrap::Clamp => Ok(index.clamp(0, count - 1) as u32),
        Wrap::Border(Border::Transparent) => Err(Vec4::ZERO),
        Wrap::Border(Border::Black) => Err(Vec4::W),
        Wrap::Border(Border::White) => Err(Vec4::ONE),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_wrap_as_vulkan_defines() {
        let row = |wrap| [-4, -1, 0, 2, 3, 7].map(|index| wrap_index(index, 3, wrap).unwrap_or(9));
        assert_eq!(row(Wrap::Repeat), [2, 2, 0, 2, 0, 1]);
        assert_eq!(row(Wrap::Mirror), [2, 0, 0, 2, 2, 1]);
        assert_eq!(row(Wrap::Clamp), [0, 0, 0, 2, 2, 2]);
        assert_eq!(row(Wrap::Border(Border::Black)), [9, 9, 0, 2, 9, 9]);
    }

    #[test]
    fn stripes_fade_to_half_their_light_as_the_footprint_grows() {
        let image = Image::new("stripes", || Ok(Pixels::from_fn(8, 3, |x, _| [(x % 2 * 255) as u8; 4].into())));
        let is_srgb = true;
        let stripes = TextureCache::default().get(&image, is_srgb);
        let red = |u: f32, texels: f32| {
            stripes
                .sample(&Sampling::default(), Vec2::new(u / 8.0, 0.5), [Vec2::X * texels / 8.0, Vec2::ZERO])
                .unwrap()
                .x
        };
        for (u, texels, expected) in [(1.5, 1.0, 1.0), (1.75, 0.1, 0.75), (1.5, 2f32.sqrt(), 0.75), (1.5, 1e9, 0.5)] {
            assert!((red(u, texels) - expected).abs() < 0.005, "at {u}, over {texels} texels: {}", red(u, texels));
        }
    }
}
