// The bound material, as the rasteriser reads it.
#ifndef INTERFACE_MATERIAL_SET
#define INTERFACE_MATERIAL_SET
#include "interface/features.glsl"
#include "interface/material.glsl"

layout(set = 2, binding = 0) uniform Material { layout(offset = 16) MaterialFactors factors; } material;
layout(set = 2, binding = 1) uniform sampler2D maps[MAP_COUNT];
layout(set = 2, binding = 2) uniform samplerCube live_cube;

// Macros, because not every device can index samplers by a variable.
#define FACTORS material.factors
#define HAS_MAP(slot) ((MAPS & (1u << (slot))) != 0u)
#define TEXEL(slot, uvs) texture(maps[slot], map_uv(slot, uvs))
#define MAP(slot, uvs) (HAS_MAP(slot) ? TEXEL(slot, uvs) : vec4(1.0))

vec2 map_uv(uint slot, vec4 uvs) {
    vec3 uv = vec3(READS(1u << slot) ? uvs.zw : uvs.xy, 1.0);
    if (!HAS(FEATURE_UV_TRANSFORMS)) return uv.xy;
    return vec2(dot(FACTORS.uv_transforms[slot].u, uv), dot(FACTORS.uv_transforms[slot].v, uv));
}

#endif
