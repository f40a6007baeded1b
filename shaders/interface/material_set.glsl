// The material descriptor set, and the macros through which rasterisation reads it (see lib/material.glsl).
#ifndef INTERFACE_MATERIAL_SET
#define INTERFACE_MATERIAL_SET
#include "interface/material.glsl"
#include "interface/material_key.glsl"

// These complete the material key. They have the bits of MAPS for the textures that use the second UV set, and for
// those that do not use the material's shared sampler.
layout(constant_id = 3) const uint SECOND_UV_MAPS = 0u;
layout(constant_id = 5) const uint OWN_SAMPLER_MAPS = 0u;

layout(set = 2, binding = 0) uniform Material { layout(offset = 16) MaterialFactors factors; } material;
layout(set = 2, binding = 1) uniform texture2D maps[MAP_COUNT];
// The shared sampler, and then each map's own. A device may bind only 16 samplers, and most maps are sampled alike.
layout(set = 2, binding = 2) uniform sampler map_samplers[MAP_COUNT + 1u];
layout(set = 2, binding = 3) uniform samplerCube dynamic_cube;

// These are macros so that each index is a constant. A pipeline then binds only the elements that it uses.
#define FACTORS material.factors
#define HAS_MAP(slot) ((MAPS & (1u << (slot))) != 0u)
#define USES_SECOND_UV(slot) ((SECOND_UV_MAPS & (1u << (slot))) != 0u)
#define MAP(slot) sampler2D(maps[slot], map_samplers[((slot) + 1u) * (OWN_SAMPLER_MAPS >> (slot) & 1u)])
#define SAMPLE_MAP_UNCHECKED(slot, uvs) texture(MAP(slot), map_uv(slot, uvs))
#define SAMPLE_MAP(slot, uvs) (HAS_MAP(slot) ? SAMPLE_MAP_UNCHECKED(slot, uvs) : vec4(1.0))

// Selects a texture's UV set from `uvs`, which holds both, and applies its UV transform.
vec2 map_uv(uint slot, vec4 uvs) {
    vec3 uv = vec3(USES_SECOND_UV(slot) ? uvs.zw : uvs.xy, 1.0);
    if (!HAS_MATERIAL(MATERIAL_UV_TRANSFORMS)) return uv.xy;
    return vec2(dot(FACTORS.uv_transforms[slot].u, uv), dot(FACTORS.uv_transforms[slot].v, uv));
}

// Returns how far displacement mapping moves a point along its normal.
float displacement_at(vec4 uvs) {
    return FACTORS.displacement * textureLod(MAP(MAP_HEIGHT), map_uv(MAP_HEIGHT, uvs), 0.0).r;
}

#endif
