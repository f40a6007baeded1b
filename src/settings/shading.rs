//! The settings of shading and texturing.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How surfaces are lit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Shading {
    /// The reflection model.
    pub model: ShadingModel,
    /// Where the model is evaluated. `vertex` and `flat` need one of the Phong models.
    pub rate: ShadingRate,
}

/// A reflection model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShadingModel {
    /// glTF's metallic-roughness model, with its extensions.
    #[default]
    Pbr,
    /// Phong's model: highlights depend on the angle between the reflected light and the view direction.
    Phong,
    /// Blinn's model: highlights depend on the angle between the normal and the half vector.
    BlinnPhong,
    /// The base colour, with no lighting.
    Unlit,
}

/// Where a reflection model is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShadingRate {
    /// At every pixel.
    #[default]
    Pixel,
    /// At each vertex, and interpolated: Gouraud shading.
    Vertex,
    /// Once per triangle, at its first vertex, with the face normal.
    Flat,
}

/// Texture filtering, and normal and height mapping.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Textures {
    /// The texture filter.
    pub filter: TextureFilter,
    /// How normal maps and height maps add surface detail.
    pub relief: Relief,
}

/// The texture filter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TextureFilter {
    /// The filter that the model's file specifies, or trilinear if it specifies none.
    #[default]
    Model,
    /// The nearest texel of the full-size image.
    Nearest,
    /// Four texels of the full-size image.
    Bilinear,
    /// Four texels of the nearest mip level.
    Mipmapped,
    /// Four texels in each of two mip levels.
    Trilinear,
    /// Up to 16 trilinear samples along the pixel's footprint.
    Anisotropic,
}

/// How normal maps and height maps add surface detail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Relief {
    /// Normal maps and height maps are ignored.
    None,
    /// Bump mapping: normals come from the height map's slope, or from the normal map if there is no height map.
    Bump,
    /// Normal mapping: normals come from the normal map, or from the height map's slope if there is no normal map.
    #[default]
    Normal,
    /// Like `normal`, and also offsets the texture coordinates by the height, in one step.
    Parallax,
    /// Like `normal`, and also offsets the texture coordinates to where the view ray first hits the height field.
    ParallaxOcclusion,
}

impl ShadingModel {
    /// Whether it is either of the two Phong models.
    pub(crate) fn is_phong(self) -> bool {
        matches!(self, Self::Phong | Self::BlinnPhong)
    }
}
