//! Turns an object's triangles and their properties into primitives.

use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};
use image::imageops::{FilterType, resize};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::part::{Group, Object, Part, Properties};
use crate::geometry::srgb;
use crate::import::model::normals::{self, Smoothing};
use crate::import::model::source::{ParseError, Source, quoted};
use crate::import::model::{surface, vertices};
use crate::scene::image::{Image, Pixels};
use crate::scene::material::{AlphaMode, Material, Slot, Texture};
use crate::scene::mesh::{Geometry, Mesh, Topology};

const MAX_LAYERS: usize = 8;
/// Each colour under a texture makes an image of its own. Past this many materials, the colour is taken to be white.
const MAX_MATERIALS: usize = 256;

/// One layer at one corner. It either mixes with what lies beneath by its alpha, or multiplies it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Layer {
    paint: Paint,
    multiplies: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Paint {
    /// An sRGB-encoded colour.
    Color([u8; 4]),
    Texture(u32),
}

type Layers = SmallVec<[Layer; 3]>;

/// What decides a triangle's material.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Look {
    Plain,
    Base {
        group: u32,
        index: u32,
    },
    VertexColors,
    /// The layers are flattened into one image, which has the coordinates of the topmost texture.
    Textured(Layers),
}

/// Builds the meshes of one part, which share their materials.
#[derive(Default)]
pub struct Meshes(FxHashMap<Look, Arc<Material>>);

impl Meshes {
    /// Returns the mesh, and the point that was subtracted from its positions.
    pub fn build(&mut self, object: &Object, part: &Part, source: &Source) -> (Mesh, DVec3) {
        let (positions, origin) = surface::localize(&object.vertices);
        let mut parts = Vec::new();
        if !object.beams.is_empty() {
            source.warn("a beam lattice is shown as lines");
            let (indices, positions) = (object.beams.clone(), positions.clone());
            parts
                .push((Look::Plain, Geometry { topology: Topology::Lines, indices, positions, ..Geometry::default() }));
        }
        let mut whole = Geometry { indices: object.triangles.concat(), positions, ..Geometry::default() };
        normals::generate(&mut [(&mut whole, &Smoothing::Creased)]);
        match object.properties.is_none() && object.triangle_properties.is_empty() {
            true => parts.push((Look::Plain, whole)),
            false => parts.extend(self.split_by_look(&whole, object, part, source)),
        }
        let primitives = parts.into_iter().map(|(look, geometry)| {
            let material = self.0.entry(look).or_insert_with_key(|look| Arc::new(material(look, part, source)));
            surface::finish(geometry, material.clone(), &object.name, source)
        });
        (Mesh { primitives: primitives.filter(|primitive| !primitive.geometry.indices.is_empty()).collect() }, origin)
    }

    fn split_by_look(&self, whole: &Geometry, object: &Object, part: &Part, source: &Source) -> Vec<(Look, Geometry)> {
        // For each look, the corners' vertices in `indices`, and their colours or coordinates.
        let mut parts = Vec::<(Look, Geometry)>::new();
        let mut index_by_look = FxHashMap::default();
        let mut opaque_textures = FxHashMap::default();
        let mut is_covering = |layer: &Layer| match layer.paint {
            Paint::Texture(id) if !layer.multiplies => *opaque_textures.entry(id).or_insert_with(|| {
                let image =
                    part.textures.get(&id).and_then(|file| source.image(&super::part_path(&file.path, source)).ok());
                image.is_some_and(|image| image.alpha().min == u8::MAX)
            }),
            _ => false,
        };
        // A texture's alpha shows the object's own colour.
        let own = object.properties.and_then(|own| part.layers(own.group, own.indices[0], source));
        let backdrop = own.and_then(|(layers, uv)| uv.is_none().then(|| layers[0]));
        for (triangle, corners) in whole.indices.chunks(3).enumerate() {
            let properties = object.triangle_properties.get(triangle).copied().flatten().or(object.properties);
            let resolve = |Properties { group, indices }: Properties| {
                let [a, b, c] = indices.map(|index| part.layers(group, index, source));
                Some((group, indices[0], [a?, b?, c?]))
            };
            let resolved = properties.and_then(resolve);
            let look = match &resolved {
                None => Look::Plain,
                &Some((group, index, _)) if matches!(part.groups[&group], Group::Materials(_)) => {
                    Look::Base { group, index }
                }
                Some((.., [(_, None), ..])) => Look::VertexColors,
                Some((.., [(layers, _), ..])) if layers.last().is_some_and(&mut is_covering) => {
                    Look::Textured(layers[layers.len() - 1..].into())
                }
                Some((.., [(layers, _), ..])) => {
                    let has_room = self.0.len() + parts.len() < MAX_MATERIALS;
                    let layers = backdrop.iter().filter(|_| layers.len() == 1).chain(layers).copied();
                    let look = Look::Textured(layers.clone().collect());
                    let textures = || layers.filter(|layer| matches!(layer.paint, Paint::Texture(_))).collect();
                    if has_room || index_by_look.contains_key(&look) { look } else { Look::Textured(textures()) }
                }
            };
            let index = *index_by_look.entry(look).or_insert_with_key(|look| {
                parts.push((look.clone(), Geometry::default()));
                parts.len() - 1
            });
            let (look, geometry) = &mut parts[index];
            geometry.indices.extend(corners);
            for (layers, uv) in resolved.iter().flat_map(|(.., corners)| corners) {
                match look {
                    Look::VertexColors => geometry.colors.push(flatten(layers, |_| Vec4::ONE).extend(1.0)),
                    Look::Textured(_) => geometry.uvs[0].push(uv.unwrap_or_default()),
                    Look::Plain | Look::Base { .. } => {}
                }
            }
        }
        for (_, geometry) in &mut parts {
            let Geometry { indices, colors, uvs, .. } = std::mem::take(geometry);
            *geometry = Geometry {
                colors,
                uvs,
                indices: (0..indices.len() as u32).collect(),
                ..vertices::gather(whole, &indices)
            };
            vertices::weld(geometry);
        }
        parts
    }
}

impl Part {
    /// The layers of a property from the bottom up, and the coordinates of the topmost texture.
    fn layers(&self, group: u32, index: u32, source: &Source) -> Option<(Layers, Option<Vec2>)> {
        let mut top_uv = None;
        let mut layer = |group: u32, index: u32, multiplies| {
            let color = |color: &Vec4| Paint::Color(color.to_array().map(|channel| (channel * 255.0).round() as u8));
            let paint = match self.groups.get(&group)? {
                Group::Materials(materials) => color(&materials.get(index as usize)?.1),
                Group::Colors(colors) => color(colors.get(index as usize)?),
                Group::Coordinates { texture, uvs } => {
                    if top_uv.replace(*uvs.get(index as usize)?).is_some_and(|lower| Some(lower) != top_uv) {
                        source.warn("layered textures have different coordinates; all are shown with the topmost's");
                    }
                    Paint::Texture(*texture)
                }
                Group::Layers { .. } => return None,
            };
            Some(Layer { paint, multiplies })
        };
        let layers: Option<Layers> = match self.groups.get(&group) {
            Some(Group::Layers { layers, indices }) => indices.get(index as usize).and_then(|indices| {
                let indices = indices.iter().copied().chain(std::iter::repeat(0));
                layers
                    .iter()
                    .zip(indices)
                    .take(MAX_LAYERS)
                    .map(|(&(group, multiplies), index)| layer(group, index, multiplies))
                    .collect()
            }),
            _ => layer(group, index, false).map(|layer| [layer].into_iter().collect()),
        };
        let layers = layers.filter(|layers| !layers.is_empty());
        if layers.is_none() {
            source.warn(format!("group {group} has no property {index}; a plain material stands in"));
        }
        Some((layers?, top_uv))
    }
}

fn decode(color: [u8; 4]) -> Vec4 {
    let color = Vec4::from(color.map(f32::from)) / 255.0;
    color.truncate().map(srgb::decode).extend(color.w)
}

/// Blends the layers in linear colour. `texel` gives the texture of the layer with an index. A colour at the bottom is
/// opaque, and a texture there lies on white.
fn flatten(layers: &[Layer], texel: impl Fn(usize) -> Vec4) -> Vec3 {
    layers.iter().enumerate().fold(Vec3::ONE, |beneath, (index, layer)| {
        let color = match layer.paint {
            Paint::Color(color) if index == 0 => decode(color).with_w(1.0),
            Paint::Color(color) => decode(color),
            Paint::Texture(_) => texel(index),
        };
        if layer.multiplies { beneath * color.truncate() } else { beneath.lerp(color.truncate(), color.w) }
    })
}

fn material(look: &Look, part: &Part, source: &Source) -> Material {
    let white = Material { base_color: Vec4::ONE, ..Material::clay() };
    match (look, look.base(part)) {
        (_, Some((name, color))) => {
            // Some programs write an alpha of 0 for a material that they mean to be opaque.
            let base_color = color.truncate().map(srgb::decode).extend(if color.w > 0.0 { color.w } else { 1.0 });
            let alpha = if base_color.w < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
            Material { name: name.clone(), base_color, alpha, ..white }
        }
        (Look::VertexColors, _) => white,
        (Look::Textured(layers), _) => match flattened_texture(layers, part, source) {
            Ok(texture) => Material { textures: [(Slot::BaseColor, texture)].into(), ..white },
            Err(error) => {
                source.warn(error.with_consequence("the texture is left out"));
                Material::clay()
            }
        },
        _ => Material::clay(),
    }
}

impl Look {
    fn base<'a>(&self, part: &'a Part) -> Option<&'a (String, Vec4)> {
        let &Self::Base { group, index } = self else { return None };
        let Group::Materials(materials) = part.groups.get(&group)? else { return None };
        materials.get(index as usize)
    }
}

fn flattened_texture(layers: &Layers, part: &Part, source: &Source) -> Result<Texture, ParseError> {
    let mut textures = Vec::new();
    for layer in layers {
        let Paint::Texture(id) = layer.paint else {
            textures.push(None);
            continue;
        };
        let file = part.textures.get(&id).ok_or_else(|| format!("there is no texture {}", quoted(&id.to_string())))?;
        textures.push(Some(Texture {
            sampling: file.sampling,
            ..Texture::new(source.image(&super::part_path(&file.path, source))?)
        }));
    }
    let top = textures.iter().flatten().next_back().ok_or("no layer has a texture")?.clone();
    let layers = layers.clone();
    let image = Image::new(&top.image.name, move || {
        let decoded = textures.iter().map(|texture| texture.as_ref().map(|texture| texture.image.decode()).transpose());
        let mut images = decoded.collect::<crate::Result<Vec<_>>>()?;
        let (width, height) =
            images.iter().flatten().max_by_key(|pixels| pixels.len()).map_or((1, 1), Pixels::dimensions);
        for pixels in images.iter_mut().flatten().filter(|pixels| pixels.dimensions() != (width, height)) {
            *pixels = resize(pixels, width, height, FilterType::Triangle);
        }
        Ok(Pixels::from_fn(width, height, |x, y| {
            let texel = |layer: usize| images[layer].as_ref().map(|pixels| pixels[(x, y)].0);
            let covering =
                texel(layers.len() - 1).filter(|top| top[3] == u8::MAX && !layers[layers.len() - 1].multiplies);
            let blended =
                || flatten(&layers, |layer| texel(layer).map_or(Vec4::ONE, decode)).map(srgb::encode).extend(1.0);
            covering.unwrap_or_else(|| blended().to_array().map(|channel| (channel * 255.0).round() as u8)).into()
        }))
    });
    Ok(Texture { image, ..top })
}
