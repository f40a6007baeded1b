// What a mesh and its material have. A pipeline is specialized to one combination, so nothing else costs anything.
#ifndef INTERFACE_FEATURES
#define INTERFACE_FEATURES

const uint FEATURE_NORMALS = 1u << 0;
const uint FEATURE_TANGENTS = 1u << 1;
const uint FEATURE_COLORS = 1u << 2;
const uint FEATURE_POINTS = 1u << 3;
const uint FEATURE_UNLIT = 1u << 4;
const uint FEATURE_ALPHA_MASK = 1u << 5;
const uint FEATURE_ALPHA_BLEND = 1u << 6;
const uint FEATURE_UV_TRANSFORMS = 1u << 7;
const uint FEATURE_CLEARCOAT = 1u << 8;
const uint FEATURE_SHEEN = 1u << 9;
const uint FEATURE_TRANSMISSION = 1u << 10;
const uint FEATURE_VOLUME = 1u << 11;
const uint FEATURE_ANISOTROPY = 1u << 12;
const uint FEATURE_IRIDESCENCE = 1u << 13;
const uint FEATURE_SHADOW_CATCHER = 1u << 14;
const uint FEATURE_UVS = 1u << 15;
const uint FEATURE_BUMP = 1u << 16;
const uint FEATURE_PARALLAX = 1u << 17;
const uint FEATURE_PARALLAX_OCCLUSION = 1u << 18;
const uint FEATURE_CUBE_REFLECTION = 1u << 19;
const uint FEATURE_CUBE_REFRACTION = 1u << 20;
const uint FEATURE_LIVE_CUBE = 1u << 21;
const uint FEATURE_MIRROR = 1u << 22;
const uint FEATURE_WATER = 1u << 23;
// Fragments beyond the clip planes are discarded.
const uint FEATURE_CLIPPED = 1u << 24;
// These reshape the mesh, in tessellation stages or a geometry stage.
const uint FEATURE_DISPLACED = 1u << 25;
const uint FEATURE_PN_TRIANGLES = 1u << 26;
const uint FEATURE_PHONG_TESSELLATION = 1u << 27;
const uint FEATURE_SUBDIVIDED = 1u << 28;
const uint FEATURE_COPIED = 1u << 29;
const uint FEATURE_SPRITES = 1u << 30;
// The fragment stage wants to know which object it is drawing.
const uint FEATURE_LABELS = 1u << 31;

layout(constant_id = 0) const uint FEATURES = 0u;
// One bit per texture slot: whether it is filled.
layout(constant_id = 1) const uint MAPS = 0u;

// The same bits, all below 1 << 24, for the maps that take the second UV set.
const uint READS_SECOND_UV = 16777215u;
// Roughness is in the alpha of the base colour's map, and metalness in that of the normal map.
const uint READS_PACKED = 1u << 30;
// Emission, the dielectric's reflection and the normal map's scale are glTF's defaults.
const uint READS_USUAL_FACTORS = 1u << 31;
layout(constant_id = 2) const uint READING = 0u;

#define HAS(feature) ((FEATURES & (feature)) != 0u)
#define READS(way) ((READING & (way)) != 0u)

#endif
