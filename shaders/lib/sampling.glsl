// Low-discrepancy points, dither patterns, and mappings from the unit square to directions around +Z.
#ifndef LIB_SAMPLING
#define LIB_SAMPLING
#include "lib/math.glsl"

vec2 hammersley(uint index, uint count) {
    return vec2((float(index) + 0.5) / float(count), float(bitfieldReverse(index)) * exp2(-32.0));
}

// Returns a dither value from 0 to 1 for a pixel (Jimenez 2014).
float interleaved_gradient_noise(vec2 pixel) {
    return fract(52.9829189 * fract(dot(pixel, vec2(0.06711056, 0.00583715))));
}

// Returns the pixel's rank in a 2x2 Bayer matrix, from 0 to 3.
uint bayer2(uvec2 pixel) {
    return ((pixel.x ^ pixel.y) & 1u) * 2u + (pixel.y & 1u);
}

// Returns the pixel's rank in a 4x4 Bayer matrix, from 0 to 15.
uint bayer4(uvec2 pixel) {
    return 4u * bayer2(pixel) + bayer2(pixel >> 1u);
}

// Returns one of `count` evenly spread points in the unit disc (Vogel 1979). The pattern is rotated by `turns`.
vec2 vogel_disk(uint index, uint count, float turns) {
    float angle = 2.0 * PI * fract(GOLDEN_ANGLE_TURNS * float(index) + turns);
    return sqrt((float(index) + 0.5) / float(count)) * vec2(cos(angle), sin(angle));
}

// Returns the unit vector with the polar angle theta and the azimuth 2 pi `turns`.
vec3 spherical_direction(float cos_theta, float turns) {
    float sin_theta = sqrt(saturate(1.0 - square(cos_theta)));
    return vec3(sin_theta * vec2(cos(2.0 * PI * turns), sin(2.0 * PI * turns)), cos_theta);
}

// Samples a GGX microfacet normal in proportion to its projected area from `v`, in tangent space. This is VNDF
// sampling by spherical caps (Dupuy and Benyoub 2023).
vec3 sample_ggx_vndf(vec3 v, vec2 alpha, vec2 u) {
    vec3 stretched_v = normalize(vec3(v.xy * alpha, v.z));
    vec3 h = stretched_v + spherical_direction(mix(1.0, -stretched_v.z, u.x), u.y);
    return normalize_or_zero(vec3(h.xy * alpha, h.z));
}

#endif
