//! Which of a mesh program's many pipelines draws an object.

use super::flags;
use crate::gpu::shaders::*;
use crate::settings::Relief;

pub const TESSELLATING: u32 = FEATURE_DISPLACED | FEATURE_PN_TRIANGLES | FEATURE_PHONG_TESSELLATION;
/// The features by which the device draws other triangles than the mesh has.
pub const RESHAPING: u32 = TESSELLATING | FEATURE_SUBDIVIDED | FEATURE_COPIED;

/// The specialization constants that every mesh program has.
#[derive(Clone, Copy, PartialEq)]
pub struct Variant {
    pub features: u32,
    pub maps: u32,
    /// `READS_*`.
    pub reading: u32,
}

impl Variant {
    /// Whether it has any of `features`.
    pub fn has(self, features: u32) -> bool {
        self.features & features != 0
    }

    pub fn with(self, features: u32) -> Self {
        Self { features: self.features | features, ..self }
    }

    pub fn without(self, features: u32) -> Self {
        Self { features: self.features & !features, ..self }
    }

    /// Drops all but these features and textures, and what decides where the surface is. Variants that then agree share
    /// one pipeline.
    pub fn keeping(self, features: u32, maps: u32) -> Self {
        let maps = self.maps & (maps | flags([(self.has(FEATURE_DISPLACED), 1 << MAP_HEIGHT)]));
        let needed = flags([
            (true, FEATURE_POINTS | FEATURE_SPRITES | FEATURE_CLIPPED | RESHAPING),
            (self.has(RESHAPING), FEATURE_NORMALS),
            (maps != 0, FEATURE_UVS | FEATURE_UV_TRANSFORMS),
        ]);
        let packed = flags([(maps & (1 << MAP_BASE_COLOR | 1 << MAP_METALLIC_ROUGHNESS) != 0, READS_PACKED)]);
        Self { features: self.features & (features | needed), maps, reading: self.reading & (maps | packed) }
    }

    /// Only what cuts holes in the surface, and these features and textures.
    pub fn shape_with(self, features: u32, maps: u32) -> Self {
        match self.has(FEATURE_ALPHA_MASK) {
            true => self.keeping(features | FEATURE_ALPHA_MASK | FEATURE_COLORS, maps | 1 << MAP_BASE_COLOR),
            false => self.keeping(features, maps),
        }
    }

    /// Only what decides how much light passes, for a pass that shades nothing.
    pub fn as_blocker(self) -> Self {
        let holes = FEATURE_ALPHA_MASK | FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION;
        let maps = 1 << MAP_BASE_COLOR | 1 << MAP_TRANSMISSION | 1 << MAP_THICKNESS;
        if self.has(holes) { self.keeping(holes | FEATURE_COLORS | FEATURE_VOLUME, maps) } else { self.keeping(0, 0) }
    }

    pub fn with_relief(self, relief: Relief) -> Self {
        let normal = self.maps & 1 << MAP_NORMAL;
        let height = if self.has(FEATURE_DISPLACED) { 0 } else { self.maps & 1 << MAP_HEIGHT };
        let bump = if height != 0 && (normal == 0 || relief == Relief::Bump) { FEATURE_BUMP } else { 0 };
        let features = match relief {
            Relief::None => 0,
            Relief::Parallax if height != 0 => bump | FEATURE_PARALLAX,
            Relief::ParallaxOcclusion if height != 0 => bump | FEATURE_PARALLAX | FEATURE_PARALLAX_OCCLUSION,
            _ => bump,
        };
        let unused = flags([
            (relief == Relief::None, 1 << MAP_NORMAL | 1 << MAP_CLEARCOAT_NORMAL),
            (bump != 0, 1 << MAP_NORMAL),
            (features == 0 && !self.has(FEATURE_DISPLACED), 1 << MAP_HEIGHT),
        ]);
        Self { features: self.features | features, maps: self.maps & !unused, ..self }
    }

    /// Just the base colour and its alpha.
    pub fn color_only(self) -> Self {
        let kept = FEATURE_COLORS | FEATURE_ALPHA_MASK | FEATURE_ALPHA_BLEND | FEATURE_MIRROR;
        self.keeping(kept, 1 << MAP_BASE_COLOR).with(FEATURE_UNLIT)
    }
}
