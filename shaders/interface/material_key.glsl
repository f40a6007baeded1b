// The material key: which lobes, alpha modes and textures a pipeline is specialized to.
#ifndef INTERFACE_MATERIAL_KEY
#define INTERFACE_MATERIAL_KEY

const uint MATERIAL_UNLIT = 1u << 0;
const uint MATERIAL_ALPHA_MASK = 1u << 1;
const uint MATERIAL_ALPHA_BLEND = 1u << 2;
const uint MATERIAL_UV_TRANSFORMS = 1u << 3;
const uint MATERIAL_CLEARCOAT = 1u << 4;
const uint MATERIAL_SHEEN = 1u << 5;
const uint MATERIAL_TRANSMISSION = 1u << 6;
const uint MATERIAL_VOLUME = 1u << 7;
const uint MATERIAL_ANISOTROPY = 1u << 8;
const uint MATERIAL_IRIDESCENCE = 1u << 9;
const uint MATERIAL_SHADOW_CATCHER = 1u << 10;
const uint MATERIAL_BUMP = 1u << 11;
const uint MATERIAL_PARALLAX = 1u << 12;
const uint MATERIAL_PARALLAX_OCCLUSION = 1u << 13;
const uint MATERIAL_CUBE_REFLECTION = 1u << 14;
const uint MATERIAL_CUBE_REFRACTION = 1u << 15;
// The cube map is rendered from the scene each frame, instead of being the environment map.
const uint MATERIAL_DYNAMIC_CUBE = 1u << 16;
const uint MATERIAL_MIRROR = 1u << 17;
const uint MATERIAL_WATER = 1u << 18;
// Roughness is in the alpha of the base colour map, and metalness in the alpha of the normal map.
const uint MATERIAL_PACKED_MAPS = 1u << 19;
// Emission, specular reflectance and the normal map's scale have glTF's default values, so they need not be read.
const uint MATERIAL_DEFAULT_FACTORS = 1u << 20;
const uint MATERIAL_DISPERSION = 1u << 21;
const uint MATERIAL_DIFFUSE_TRANSMISSION = 1u << 22;

layout(constant_id = 1) const uint MATERIAL_KEY = 0u;
// This has one bit for each texture slot (MAP_*) that the material fills.
layout(constant_id = 2) const uint MAPS = 0u;

#define HAS_MATERIAL(flags) ((MATERIAL_KEY & (flags)) != 0u)

#endif
