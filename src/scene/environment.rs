//! A scene's environment, which lights it, and its background, which shows behind the models.

use std::str::FromStr;
use std::sync::Arc;

use glam::{Vec3, Vec4};

use crate::base::spelling;
use crate::{Error, Result};

/// The light that arrives from infinitely far away. The default is the built-in studio.
#[derive(Clone, Debug, Default)]
pub struct Environment(pub(crate) EnvironmentSource);

#[derive(Clone, Debug, Default)]
pub(crate) enum EnvironmentSource {
    None,
    #[default]
    Studio,
    Sky,
    Image(Arc<EnvironmentImage>),
}

/// An environment map of finite, non-negative linear radiance, with row 0 on top.
#[derive(Debug)]
pub(crate) enum EnvironmentImage {
    Equirectangular(image::Rgb32FImage),
    /// Six square faces of one size, in Vulkan's order and orientation: +X, −X, +Y, −Y, +Z, −Z.
    Cube([image::Rgb32FImage; 6]),
}

/// What shows wherever nothing is drawn. It does not light the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Background {
    /// A linear RGB colour, which is reproduced exactly: exposure and tone mapping do not affect it.
    Color([f32; 3]),
    /// No background: alpha is 0 wherever nothing is drawn.
    Transparent,
    /// The environment itself.
    Environment,
}

impl EnvironmentSource {
    /// Whether both are the same built-in environment, or share one image.
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Image(this), Self::Image(other)) => Arc::ptr_eq(this, other),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Background {
    /// Returns the premultiplied colour that the picture is composited over. A visible environment is part of the
    /// picture, so opaque black goes behind it.
    pub(crate) fn premultiplied(self) -> Vec4 {
        match self {
            Self::Color(color) => Vec3::from(color).extend(1.0),
            Self::Environment => Vec4::W,
            Self::Transparent => Vec4::ZERO,
        }
    }
}

impl Default for Background {
    /// A light neutral grey, against which both white and black models stand out.
    fn default() -> Self {
        Self::Color([crate::geometry::srgb::decode(212.0 / 255.0); 3])
    }
}

impl FromStr for Background {
    type Err = Error;

    /// Reads `transparent`, `environment` or a colour, as `--background` does.
    fn from_str(text: &str) -> Result<Self> {
        match text {
            "transparent" => Ok(Self::Transparent),
            "environment" => Ok(Self::Environment),
            _ => super::color::parse(text).map(|color| Self::Color(color.into())).map_err(|cause| {
                Error::Argument(match spelling::nearest(text, &["transparent", "environment"]) {
                    Some(suggestion) => spelling::unknown("background", text, [suggestion]),
                    None => cause,
                })
            }),
        }
    }
}
