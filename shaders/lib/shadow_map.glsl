// Reading shadow maps. Both biases are measured in texels, so they hold at any scale: the point moves out along its
// normal, and each tap is compared with the depth that the receiver's own plane has there (Isidoro 2006).
#ifndef LIB_SHADOW_MAP
#define LIB_SHADOW_MAP
#include "interface/lighting.glsl"
#include "lib/math.glsl"

const float NORMAL_BIAS_TEXELS = 1.5;
// At a flatter angle than this cosine a plane's depth changes too fast to extrapolate.
const float LEAST_RECEIVER_COSINE = 0.25;

// A receiver as its shadow map sees it.
struct Receiver {
    vec2 uv;
    float layer;
    float depth;
    vec2 depth_per_uv;
};

// Turns a point and its normal into the space of the cube face that sees it: +X, -X, +Y, -Y, +Z, -Z. Each face
// looks along its axis, and has the next axis in the cycle as its y.
float turn_to_cube_face(inout vec3 position, inout vec3 normal) {
    vec3 size = abs(position);
    float axis = size.x >= max(size.y, size.z) ? 0.0 : size.y >= size.z ? 1.0 : 2.0;
    position = axis == 0.0 ? position.zyx : axis == 1.0 ? position.xzy : position.yxz;
    normal = axis == 0.0 ? normal.zyx : axis == 1.0 ? normal.xzy : normal.yxz;
    float side = position.z < 0.0 ? -1.0 : 1.0;
    position *= vec3(side, 1.0, -side);
    normal *= vec3(side, 1.0, -side);
    return 2.0 * axis + (side < 0.0 ? 1.0 : 0.0);
}

Receiver receiver_in(ShadowMap map, bool perspective, bool cube, vec3 world_position, vec3 world_normal) {
    vec3 position = (map.light_from_world * vec4(world_position, 1.0)).xyz;
    vec3 normal = mat3(map.light_from_world) * world_normal;
    float layer = map.layer + (cube ? turn_to_cube_face(position, normal) : 0.0);
    float facing = perspective ? -dot(normal, unit(position)) : normal.z;
    // Light that comes through the surface is looked up from its far side.
    normal *= facing < 0.0 ? -1.0 : 1.0;
    float cosine = max(abs(facing), LEAST_RECEIVER_COSINE);
    vec2 texel = (perspective ? abs(position.z) : 1.0) / (abs(map.uv_scale) * map.size_texels);
    position += normal * NORMAL_BIAS_TEXELS * max(texel.x, texel.y);

    float distance = perspective ? max(-position.z, 1e-20) : -position.z;
    float depth = map.depth_from_distance.x * (perspective ? 1.0 / distance : distance) + map.depth_from_distance.y;
    vec2 slope = map.depth_from_distance.x * normal.xy / (cosine * (perspective ? -max(length(position), 1e-20) : 1.0));
    return Receiver(position.xy / (perspective ? distance : 1.0) * map.uv_scale + map.uv_offset, layer, depth, slope / map.uv_scale);
}

float lit_at(sampler2DArrayShadow maps, Receiver receiver, vec2 uv) {
    // A receiver may lie beyond the casters' range of depths; it is then behind every caster, but not behind the void.
    float depth = max(receiver.depth + dot(uv - receiver.uv, receiver.depth_per_uv), 0.0);
    return textureGrad(maps, vec4(uv, receiver.layer, depth), vec2(0.0), vec2(0.0));
}

// Percentage-closer filtering (Reeves et al. 1987) under a tent four texels wide, from four bilinear taps.
float lit_under_tent(sampler2DArrayShadow maps, Receiver receiver, float size_texels) {
    vec2 texel = receiver.uv * size_texels - 0.5;
    vec2 past = fract(texel);
    vec2 low_weight = 0.75 - 0.5 * past;
    vec2 low = (floor(texel) + 0.5 - 0.25 * (1.0 - past) / low_weight) / size_texels;
    vec2 high = (floor(texel) + 1.5 + 0.25 * past / (1.0 - low_weight)) / size_texels;
    float upper = mix(lit_at(maps, receiver, vec2(high.x, low.y)), lit_at(maps, receiver, low), low_weight.x);
    float lower = mix(lit_at(maps, receiver, high), lit_at(maps, receiver, vec2(low.x, high.y)), low_weight.x);
    return mix(lower, upper, low_weight.y);
}

float filtered_shadow(sampler2DArrayShadow maps, Receiver receiver, float size_texels) {
    if (LIT_BY(LIGHTING_PCF)) return lit_under_tent(maps, receiver, size_texels);
    return lit_at(maps, receiver, (floor(receiver.uv * size_texels) + 0.5) / size_texels);
}

#endif
