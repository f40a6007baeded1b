//! A material's `textures`: image files and checkers.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Affine2, DVec2, Vec3};

use super::{Reader, color, per_axis};
use crate::Result;
use crate::document::{Table, Value};
use crate::geometry::srgb;
use crate::scene::image::{Image, Pixels};
use crate::scene::material::{Filter, Slot, Texture, Wrap};

const SLOTS: [(&str, Slot); 17] = [
    ("color", Slot::BaseColor),
    ("metallic_roughness", Slot::MetallicRoughness),
    ("normal", Slot::Normal),
    ("occlusion", Slot::Occlusion),
    ("emissive", Slot::Emissive),
    ("specular", Slot::Specular),
    ("specular_color", Slot::SpecularColor),
    ("clearcoat", Slot::Clearcoat),
    ("clearcoat_roughness", Slot::ClearcoatRoughness),
    ("clearcoat_normal", Slot::ClearcoatNormal),
    ("sheen", Slot::SheenColor),
    ("sheen_roughness", Slot::SheenRoughness),
    ("transmission", Slot::Transmission),
    ("thickness", Slot::Thickness),
    ("anisotropy", Slot::Anisotropy),
    ("iridescence", Slot::Iridescence),
    ("iridescence_thickness", Slot::IridescenceThickness),
];

/// Enough that a square's edges stay crisp under linear magnification.
const CHECKER_SQUARE_TEXELS: u32 = 128;

impl Reader {
    pub(super) fn textures(&mut self, value: Value<'_>) -> Result<BTreeMap<Slot, Texture>> {
        value.table(|table| {
            let present = SLOTS.iter().filter_map(|&(key, slot)| Some((slot, table.get(key)?)));
            present.map(|(slot, value)| Ok((slot, self.texture(value, slot)?))).collect()
        })
    }

    fn texture(&mut self, value: Value<'_>, slot: Slot) -> Result<Texture> {
        if !value.is_table() {
            return self.image(value).map(Texture::new);
        }
        let texture = value.table(|table| {
            let image = table.one_of(&["file", "checker"])?.map(|source| match source.key {
                "file" => self.image(source),
                _ => checker(source, slot),
            });
            image.map(|image| place(Texture::new(image?), table)).transpose()
        })?;
        texture.ok_or_else(|| value.fault("a texture needs `file` or `checker`"))
    }

    fn image(&mut self, value: Value<'_>) -> Result<Arc<Image>> {
        let path = self.path(value)?;
        if !self.images.contains_key(&path) {
            let image = crate::import::image::open(&path, &self.files).map_err(|error| value.fault(error))?;
            self.images.insert(path.clone(), image);
        }
        Ok(self.images[&path].clone())
    }
}

fn place(mut texture: Texture, table: &mut Table<'_>) -> Result<Texture> {
    let scale = DVec2::from(table.or("scale", [1.0; 2], per_axis)?).as_vec2();
    let offset = DVec2::from(table.or("offset", [0.0; 2], Value::numbers)?).as_vec2();
    // v runs down, so a counter-clockwise turn is a negative angle.
    let radians = -table.or("rotation", 0.0, Value::number)?.to_radians() as f32;
    texture.image_from_uv = Affine2::from_scale_angle_translation(scale, radians, offset);
    let wraps = [("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror), ("clamp", Wrap::Clamp)];
    table.update("wrap", &mut texture.sampling.wrap, |value| Ok([value.choice(&wraps)?; 2]))?;
    let filters = [("linear", Filter::Linear), ("nearest", Filter::Nearest)];
    table.update("magnify", &mut texture.sampling.magnify, |value| value.choice(&filters))?;
    Ok(texture)
}

/// Two squares by two, with the first colour at the top left.
fn checker(value: Value<'_>, slot: Slot) -> Result<Arc<Image>> {
    let colors: [Vec3; 2] = value.list(color)?.try_into().map_err(|_| value.must_be("an array of two colours"))?;
    let texels = colors.map(|color| {
        let stored = if slot.is_color() { color.map(srgb::encode) } else { color };
        image::Rgba(stored.extend(1.0).to_array().map(|channel| (channel * 255.0).round() as u8))
    });
    let side = CHECKER_SQUARE_TEXELS;
    let texel = move |x: u32, y: u32| texels[usize::from((x < side) != (y < side))];
    Ok(Image::new("checker", move || Ok(Pixels::from_fn(2 * side, 2 * side, texel))))
}
