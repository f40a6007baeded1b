//! A rendered image in host memory.

mod report;

use std::fmt;
use std::str::FromStr;

pub use report::{FrameReport, HostTimes, PassReport};

use crate::Error;
use crate::base::spelling;

/// A rendered image, row 0 on top.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub(crate) size: [u32; 2],
    pub(crate) pixels: PixelData,
    pub(crate) aovs: Vec<(Aov, Vec<f32>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PixelData {
    /// Tone-mapped 8-bit sRGB RGBA with straight alpha.
    Srgb8(Vec<u8>),
    /// Tone-mapped 16-bit sRGB RGBA with straight alpha.
    Srgb16(Vec<u16>),
    /// Linear RGBA, premultiplied, before exposure and tone mapping.
    Linear(Vec<f32>),
}

/// An arbitrary output variable: a property of the surface at the centre of each pixel. It is 0 where there is no
/// surface, and is never blended or antialiased.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Aov {
    /// Distance along the view axis, in scene units, under every projection.
    Depth,
    /// The unit normal in world space, with normal maps applied, on the visible side of the surface.
    Normal,
    /// The position in world space.
    Position,
    /// The linear base colour.
    Albedo,
    /// The first set of texture coordinates, with (0, 0) at an image's top left.
    Uv,
    /// The node's id, an integer from 1.
    Id,
    /// The first light's visibility, from 0 to 1. A surface that faces away from the light has 0.
    Shadow,
}

impl Aov {
    pub(crate) const ALL: [Self; 7] =
        [Self::Depth, Self::Normal, Self::Position, Self::Albedo, Self::Uv, Self::Id, Self::Shadow];

    /// The number of values per pixel.
    pub fn channels(self) -> usize {
        match self {
            Self::Depth | Self::Id | Self::Shadow => 1,
            Self::Uv => 2,
            Self::Normal | Self::Position | Self::Albedo => 3,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Depth => "depth",
            Self::Normal => "normal",
            Self::Position => "position",
            Self::Albedo => "albedo",
            Self::Uv => "uv",
            Self::Id => "id",
            Self::Shadow => "shadow",
        }
    }
}

impl fmt::Display for Aov {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// Parses the names that `--aov` takes.
impl FromStr for Aov {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.into_iter().find(|kind| kind.name() == name);
        known.ok_or_else(|| Error::Argument(spelling::unknown("AOV", name, Self::ALL.map(Self::name))))
    }
}

impl Picture {
    /// The values of an AOV that the shot asked for: [`Aov::channels`] per pixel, row after row.
    pub fn aov(&self, kind: Aov) -> Option<&[f32]> {
        self.aovs.iter().find(|(known, _)| *known == kind).map(|(_, values)| &values[..])
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Tone-mapped sRGB RGBA with straight alpha, unless the picture was rendered linear or deep.
    pub fn rgba8(&self) -> Option<&[u8]> {
        match &self.pixels {
            PixelData::Srgb8(bytes) => Some(bytes),
            PixelData::Srgb16(_) | PixelData::Linear(_) => None,
        }
    }

    /// Like [`Picture::rgba8`], if the picture was rendered deep.
    pub fn rgba16(&self) -> Option<&[u16]> {
        match &self.pixels {
            PixelData::Srgb16(values) => Some(values),
            PixelData::Srgb8(_) | PixelData::Linear(_) => None,
        }
    }

    /// Premultiplied RGBA radiance before exposure and tone mapping, if the picture was rendered linear.
    pub fn linear(&self) -> Option<&[f32]> {
        match &self.pixels {
            PixelData::Linear(values) => Some(values),
            PixelData::Srgb8(_) | PixelData::Srgb16(_) => None,
        }
    }
}
