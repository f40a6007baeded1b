//! A material's `textures`: image files, patterns and cameras.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Affine2, DVec2, Vec3};

use super::reader::Reader;
use super::values::{color, per_axis};
use crate::Result;
use crate::base::document::{Table, Value};
use crate::scene::cutout::Cutout;
use crate::scene::image::Image;
use crate::scene::material::{Border, Filter, Slot, Texture, Wrap};
use crate::scene::pattern::Pattern;

/// The maximum width or height of the image that a `camera` renders into.
const MAX_CAMERA_TEXTURE_SIZE: u32 = 8192;

const SLOTS: [(&str, Slot); 20] = [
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
    ("diffuse_transmission", Slot::DiffuseTransmission),
    ("diffuse_transmission_color", Slot::DiffuseTransmissionColor),
    ("anisotropy", Slot::Anisotropy),
    ("iridescence", Slot::Iridescence),
    ("iridescence_thickness", Slot::IridescenceThickness),
    ("height", Slot::Height),
];

impl Reader {
    pub(super) fn textures(&mut self, value: Value<'_>) -> Result<BTreeMap<Slot, Texture>> {
        value.table(|table| {
            let present = SLOTS.iter().filter_map(|&(key, slot)| Some((slot, table.get(key)?)));
            present.map(|(slot, value)| Ok((slot, self.texture(value, slot)?))).collect()
        })
    }

    pub(super) fn texture(&mut self, value: Value<'_>, slot: Slot) -> Result<Texture> {
        if !value.is_table() {
            return self.image(value).map(Texture::new);
        }
        let texture = value.table(|table| {
            let image =
                table.one_of(&["file", "checker", "pattern", "cutout", "camera"])?.map(|source| match source.key {
                    "file" => self.image(source),
                    "checker" => Ok(Pattern::Checker.to_image(&colors(source)?, slot.is_color())),
                    "pattern" => pattern(source, table, slot),
                    "cutout" => {
                        let cutout = source.choice(&[
                            ("grass", Cutout::Grass),
                            ("tree", Cutout::Tree),
                            ("glow", Cutout::Glow),
                        ])?;
                        Ok(cutout.to_image(table.or("colors", vec![Vec3::ONE; 2], colors)?))
                    }
                    _ => camera_image(source, table),
                });
            image.map(|image| read_transform_and_sampling(Texture::new(image?), table)).transpose()
        })?;
        texture.ok_or_else(|| value.error("a texture needs `file`, `checker`, `pattern`, `cutout` or `camera`"))
    }

    fn image(&mut self, value: Value<'_>) -> Result<Arc<Image>> {
        let path = self.path(value)?;
        if !self.images.contains_key(&path) {
            let image = crate::import::image::open(&path, &self.files).map_err(|error| value.error(error))?;
            self.images.insert(path.clone(), image);
        }
        Ok(self.images[&path].clone())
    }
}

fn read_transform_and_sampling(mut texture: Texture, table: &mut Table<'_>) -> Result<Texture> {
    let scale = DVec2::from(table.or("scale", [1.0; 2], per_axis)?).as_vec2();
    let offset = DVec2::from(table.or("offset", [0.0; 2], Value::numbers)?).as_vec2();
    // v runs down, so a counter-clockwise rotation is a negative angle.
    let radians = -table.or("rotation", 0.0, Value::number)?.to_radians() as f32;
    texture.image_from_uv = Affine2::from_scale_angle_translation(scale, radians, offset);
    texture.image_from_uv *= table.or("matrix", Affine2::IDENTITY, matrix)?;
    if !texture.image_from_uv.is_finite() {
        return Err(table.error("`scale` and `matrix` together are too large"));
    }
    texture.sampling.wrap = wraps(table)?;
    let filters = [("linear", Filter::Linear), ("nearest", Filter::Nearest)];
    table.update("magnify", &mut texture.sampling.mag_filter, |value| value.choice(&filters))?;
    Ok(texture)
}

fn wraps(table: &mut Table<'_>) -> Result<[Wrap; 2]> {
    let borders = [("transparent", Border::Transparent), ("black", Border::Black), ("white", Border::White)];
    let color = table.get("border");
    let border = Wrap::Border(color.map_or(Ok(Border::Black), |value| value.choice(&borders))?);
    let wrap = |value: Value<'_>| {
        value.choice(&[("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror), ("clamp", Wrap::Clamp), ("border", border)])
    };
    let wraps = table.or("wrap", [Wrap::Repeat; 2], |value| match value.is_array() {
        true => value.array(wrap)?.try_into().map_err(|_| value.must_be("one mode, or one for u and one for v")),
        false => Ok([wrap(value)?; 2]),
    })?;
    match color {
        Some(color) if !wraps.contains(&border) => Err(color.error("`border` shows only where `wrap` is \"border\"")),
        _ => Ok(wraps),
    }
}

fn matrix(value: Value<'_>) -> Result<Affine2> {
    let rows = value.array(|row| row.numbers::<3>().map(|row| row.map(|number| number as f32)))?;
    let [u, v] = rows[..] else { return Err(value.must_be("two rows of three numbers")) };
    Ok(Affine2::from_cols_array(&[u[0], v[0], u[1], v[1], u[2], v[2]]))
}

fn colors(value: Value<'_>) -> Result<Vec<Vec3>> {
    Some(value.array(color)?)
        .filter(|colors| colors.len() >= 2)
        .ok_or_else(|| value.must_be("an array of two or more colours"))
}

fn pattern(name: Value<'_>, table: &mut Table<'_>, slot: Slot) -> Result<Arc<Image>> {
    let patterns = [
        ("checker", Pattern::Checker),
        ("bricks", Pattern::Bricks),
        ("noise", Pattern::Noise),
        ("marble", Pattern::Marble),
        ("wood", Pattern::Wood),
        ("hills", Pattern::Hills),
        ("valley", Pattern::Valley),
    ];
    let pattern = name.choice(&patterns)?;
    Ok(match slot {
        Slot::Normal | Slot::ClearcoatNormal => pattern.to_normal_map(table.or("depth", 0.03, Value::fraction)?),
        _ => pattern.to_image(&table.or("colors", vec![Vec3::ZERO, Vec3::ONE], colors)?, slot.is_color()),
    })
}

fn camera_image(value: Value<'_>, table: &mut Table<'_>) -> Result<Arc<Image>> {
    let size = table.or("size", [512; 2], |size| {
        size.array(|side| side.integer(1..=MAX_CAMERA_TEXTURE_SIZE))?
            .try_into()
            .map_err(|_| size.must_be("a width and a height"))
    })?;
    Ok(Image::from_camera(super::camera::read(value)?, size))
}
