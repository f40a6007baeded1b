//! Materials, with their textures and their animation.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::asset::Asset;
use super::document::Entry;
use super::factors::*;
use super::texture::{TextureInfo, Textures, UvSets, choose_uv_sets};
use crate::import::model::source::ParseError;
use crate::scene::animation::Channel;
use crate::scene::image::Image;
use crate::scene::material::{Material, MaterialAnimation, Slot, Texture};

/// Where a slot's texture is in a material's JSON.
struct TextureField {
    slot: Slot,
    section: &'static str,
    key: &'static str,
}

const fn field(slot: Slot, section: &'static str, key: &'static str) -> TextureField {
    TextureField { slot, section, key }
}

/// The most visible come first, because they decide which sets of texture coordinates are kept.
const TEXTURES: [TextureField; 19] = [
    field(Slot::BaseColor, CORE, "baseColorTexture"),
    field(Slot::Emissive, TOP, "emissiveTexture"),
    field(Slot::Normal, TOP, "normalTexture"),
    field(Slot::MetallicRoughness, CORE, "metallicRoughnessTexture"),
    field(Slot::Occlusion, TOP, "occlusionTexture"),
    field(Slot::DiffuseTransmission, DIFFUSE_TRANSMISSION, "diffuseTransmissionTexture"),
    field(Slot::DiffuseTransmissionColor, DIFFUSE_TRANSMISSION, "diffuseTransmissionColorTexture"),
    field(Slot::Specular, SPECULAR, "specularTexture"),
    field(Slot::SpecularColor, SPECULAR, "specularColorTexture"),
    field(Slot::Clearcoat, CLEARCOAT, "clearcoatTexture"),
    field(Slot::ClearcoatRoughness, CLEARCOAT, "clearcoatRoughnessTexture"),
    field(Slot::ClearcoatNormal, CLEARCOAT, "clearcoatNormalTexture"),
    field(Slot::SheenColor, SHEEN, "sheenColorTexture"),
    field(Slot::SheenRoughness, SHEEN, "sheenRoughnessTexture"),
    field(Slot::Transmission, TRANSMISSION, "transmissionTexture"),
    field(Slot::Thickness, VOLUME, "thicknessTexture"),
    field(Slot::Anisotropy, ANISOTROPY, "anisotropyTexture"),
    field(Slot::Iridescence, IRIDESCENCE, "iridescenceTexture"),
    field(Slot::IridescenceThickness, IRIDESCENCE, "iridescenceThicknessTexture"),
];

/// The specular-glossiness model's textures, which replace those of the same slots.
const GLOSSINESS_TEXTURES: [TextureField; 3] = [
    field(Slot::BaseColor, GLOSSINESS, "diffuseTexture"),
    field(Slot::SpecularColor, GLOSSINESS, "specularGlossinessTexture"),
    field(Slot::MetallicRoughness, GLOSSINESS, "specularGlossinessTexture"),
];

/// A material, and the sets of texture coordinates that a mesh must keep for it.
#[derive(Clone)]
pub struct LoadedMaterial {
    pub material: Arc<Material>,
    pub uv_sets: UvSets,
}

/// The channels that animate each material, each with the JSON pointer of its field within the material.
pub type MaterialChannels = FxHashMap<usize, Vec<(String, Channel)>>;

/// Reads each material on first use.
pub struct Materials<'a> {
    asset: &'a Asset<'a>,
    textures: Textures<'a>,
    channels: MaterialChannels,
    loaded: FxHashMap<Option<usize>, LoadedMaterial>,
    /// Roughness images, keyed by the address of the glossiness image, which `textures` keeps alive, and the bits of
    /// its factor.
    roughness_images: FxHashMap<(*const Image, u32), Arc<Image>>,
}

impl<'a> Materials<'a> {
    pub fn new(asset: &'a Asset, channels: MaterialChannels) -> Self {
        Self {
            asset,
            textures: Textures::new(asset),
            channels,
            loaded: FxHashMap::default(),
            roughness_images: FxHashMap::default(),
        }
    }

    /// The material at an index, or glTF's default material for `None`. `user` is the place that names it.
    pub fn get(&mut self, index: Option<usize>, user: &str) -> LoadedMaterial {
        if !self.loaded.contains_key(&index) {
            let plain = |material| LoadedMaterial { material: Arc::new(material), uv_sets: choose_uv_sets(&[]) };
            let asset = self.asset;
            let loaded = match index.map(|index| (index, Entry("materials", index).look_up(&asset.document.materials)))
            {
                Some((index, Ok(json))) => self.convert(index, json),
                Some((_, Err(error))) => {
                    asset.source.warn_at(user, error.with_consequence("a plain material stands in"));
                    plain(Material::clay())
                }
                None => plain(Material::default()),
            };
            self.loaded.insert(index, loaded);
        }
        self.loaded[&index].clone()
    }

    fn convert(&mut self, index: usize, json: &Value) -> LoadedMaterial {
        let source = self.asset.source;
        let fields = Fields { json, warn: &|error: ParseError| source.warn_at(Entry("materials", index), error) };
        let infos = texture_infos(fields);
        let uv_sets = choose_uv_sets(&Vec::from_iter(infos.iter().map(|(_, info)| info.uv_set())));
        let warn = |error: ParseError| source.warn(error.with_consequence("the texture is left out"));
        let mut textures: BTreeMap<_, _> = infos
            .iter()
            .filter_map(|(slot, info)| Some((*slot, self.textures.get(info, uv_sets).map_err(warn).ok()?)))
            .collect();
        if let Some(texture) = textures.get_mut(&Slot::MetallicRoughness).filter(|_| fields.is_glossy()) {
            let glossiness = fields.glossiness();
            let derived = self.roughness_images.entry((Arc::as_ptr(&texture.image), glossiness.to_bits()));
            texture.image = derived.or_insert_with(|| roughness_image(texture.image.clone(), glossiness)).clone();
        }
        let animation = self.channels.remove(&index).map(|channels| animation(json.clone(), channels));
        LoadedMaterial { material: Arc::new(Material { animation, ..assemble(fields, textures) }), uv_sets }
    }
}

fn texture_infos(fields: Fields) -> Vec<(Slot, TextureInfo)> {
    let replacements = if fields.is_glossy() { GLOSSINESS_TEXTURES.as_slice() } else { &[] };
    let kept = TEXTURES.iter().filter(|field| replacements.iter().all(|replacement| replacement.slot != field.slot));
    replacements
        .iter()
        .chain(kept)
        .filter_map(|field| Some((field.slot, fields.get(field.section, field.key)?)))
        .collect()
}

/// Joins a material's factors with those of its textures that could be opened.
fn assemble(fields: Fields, textures: BTreeMap<Slot, Texture>) -> Material {
    let mut material = Material { textures, ..fields.factors() };
    for (slot, info) in texture_infos(fields) {
        let Some(texture) = material.textures.get_mut(&slot) else {
            material.lose_texture(slot);
            continue;
        };
        texture.image_from_uv = info.image_from_uv();
        let scale = info.scale.filter(|scale| scale.is_finite()).unwrap_or(1.0);
        match slot {
            Slot::Normal => material.normal_scale = scale,
            Slot::ClearcoatNormal => material.clearcoat_normal_scale = scale,
            Slot::Occlusion => material.occlusion_strength = info.strength.unwrap_or(1.0).clamp(0.0, 1.0),
            // The glossiness factor is part of the derived image.
            Slot::MetallicRoughness if fields.is_glossy() => material.roughness = 1.0,
            _ => {}
        }
    }
    material
}

/// Writes the channels' values into the material's JSON and reads it again, so that every field can be animated.
fn animation(rest: Value, channels: Vec<(String, Channel)>) -> MaterialAnimation {
    MaterialAnimation(Arc::new(move |material, seconds| {
        let mut json = rest.clone();
        for (pointer, channel) in &channels {
            *pointer.split('/').fold(&mut json, member_to_set) = match &channel.value(seconds)[..] {
                &[number] => number.into(),
                numbers => numbers.into(),
            };
        }
        let fields = Fields { json: &json, warn: &drop };
        Material { double_sided: material.double_sided, ..assemble(fields, material.textures.clone()) }
    }))
}

/// A pointer may name a field that the file leaves at its default.
fn member_to_set<'v>(parent: &'v mut Value, key: &str) -> &'v mut Value {
    if !parent.is_object() {
        *parent = Value::Null;
    }
    &mut parent[key]
}

fn roughness_image(glossiness_in_alpha: Arc<Image>, factor: f32) -> Arc<Image> {
    Image::new(format!("{} as roughness", glossiness_in_alpha.name), move || {
        let mut pixels = glossiness_in_alpha.decode()?;
        for pixel in pixels.pixels_mut() {
            pixel.0 = [0, 255 - (f32::from(pixel[3]) * factor).round() as u8, 0, 255];
        }
        Ok(pixels)
    })
}
