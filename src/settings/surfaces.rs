//! The settings of shading and texturing.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How surfaces answer light.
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
    /// Highlights by the angle between the mirror direction and the viewer.
    Phong,
    /// Highlights by the angle between the normal and the half vector.
    BlinnPhong,
    /// The base colour alone.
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
    /// Once per triangle, at its first corner, with the triangle's own normal.
    Flat,
}

/// How textures are read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Textures {
    /// How texels are blended.
    pub filter: TextureFilter,
    /// How normal maps and height maps give a surface detail.
    pub relief: Relief,
}

/// How texels are blended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TextureFilter {
    /// As the file says, and trilinear where it is silent.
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

/// How a surface gets detail that its mesh lacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Relief {
    /// Normal maps and height maps are left out.
    None,
    /// Normals from the height map's slope, or without one from the normal map.
    Bump,
    /// Normals from the normal map, or without one from the height map's slope.
    #[default]
    Normal,
    /// Also shifts the textures by the height, in one step.
    Parallax,
    /// Also shifts the textures to where the view ray first meets the height field.
    ParallaxOcclusion,
}

impl ShadingModel {
    /// Whether it is either of the two Phong models.
    pub(crate) fn is_phong(self) -> bool {
        matches!(self, Self::Phong | Self::BlinnPhong)
    }
}
