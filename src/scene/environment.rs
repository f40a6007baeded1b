//! What surrounds a scene: the light that it sends, and what shows behind the models.

use std::str::FromStr;
use std::sync::Arc;

use glam::{Vec3, Vec4};

use crate::base::spelling;
use crate::{Error, Result};

/// The light that arrives from infinitely far away. The default is the built-in studio.
#[derive(Clone, Debug, Default)]
pub struct Environment(pub(crate) Surroundings);

#[derive(Clone, Debug, Default)]
pub(crate) enum Surroundings {
    None,
    #[default]
    Studio,
    Sky,
    Photograph(Arc<Photograph>),
}

/// Finite, non-negative linear radiance, row 0 on top.
#[derive(Debug)]
pub(crate) enum Photograph {
    Equirectangular(image::Rgb32FImage),
    /// Squares of one size, in Vulkan's order and orientation: +X, −X, +Y, −Y, +Z, −Z.
    Cube([image::Rgb32FImage; 6]),
}

/// What shows where nothing is drawn. It lights nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Background {
    /// Linear RGB, which comes out exactly: exposure and tone mapping leave it alone.
    Color([f32; 3]),
    /// Nothing: alpha is 0 there.
    Transparent,
    /// The environment itself.
    Environment,
}

impl Surroundings {
    /// Whether both are the same built-in one, or share one photograph.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Photograph(own), Self::Photograph(other)) => Arc::ptr_eq(own, other),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Background {
    /// What goes behind all that is drawn. The environment counts as drawn.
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
                    Some(meant) => spelling::unknown("background", text, [meant]),
                    None => cause,
                })
            }),
        }
    }
}
