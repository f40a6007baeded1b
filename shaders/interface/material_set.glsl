// The material descriptor set, and the macros through which rasterisation reads it (see lib/material.glsl).
#ifndef INTERFACE_MATERIAL_SET
#define INTERFACE_MATERIAL_SET
#include "interface/material.glsl"
#include "interface/material_key.glsl"

// This completes the material key. It has the bits of MAPS for the textures that use the second UV set.
layout(constant_id = 3) const uint SECOND_UV_MAPS = 0u;

layout(set = 2, binding = 0) uniform Material { layout(offset = 16) MaterialFactors factors; } material;
layout(set = 2, binding = 1) uniform sampler2D maps[MAP_COUNT];
layout(set = 2, binding = 2) uniform samplerCube dynamic_cube;

// These are macros because not every device can index an array of samplers by a variable.
#define FACTORS material.factors
#define HAS_MAP(slot) ((MAPS & (1u << (slot))) != 0u)
#define USES_SECOND_UV(slot) ((SECOND_UV_MAPS & (1u << (slot))) != 0u)
#define SAMPLE_MAP_UNCHECKED(slot, uvs) texture(maps[slot], map_uv(slot, uvs))
#define SAMPLE_MAP(slot, uvs) (HAS_MAP(slot) ? SAMPLE_MAP_UNCHECKED(slot, uvs) : vec4(1.0))

// Selects a texture's UV set from `uvs`, which holds both, and applies its UV transform.
vec2 map_uv(uint slot, vec4 uvs) {
    vec3 uv = vec3(USES_SECOND_UV(slot) ? uvs.zw : uvs.xy, 1.0);
    if (!HAS_MATERIAL(MATERIAL_UV_TRANSFORMS)) return uv.xy;
    return vec2(dot(FACTORS.uv_transforms[slot].u, uv), dot(FACTORS.uv_transforms[slot].v, uv));
}

#endif
