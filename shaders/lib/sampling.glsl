// Well-spread numbers, and the directions that they map to. Directions are about +Z.
#ifndef LIB_SAMPLING
#define LIB_SAMPLING
#include "lib/math.glsl"

vec2 hammersley(uint index, uint count) {
    return vec2((float(index) + 0.5) / float(count), float(bitfieldReverse(index)) * exp2(-32.0));
}

// Interleaved gradient noise (Jimenez 2014).
float pixel_noise(vec2 pixel) {
    return fract(52.9829189 * fract(dot(pixel, vec2(0.06711056, 0.00583715))));
}

// The pixel's rank in a 2x2 Bayer matrix, from 0 to 3.
uint bayer2(uvec2 pixel) {
    return ((pixel.x ^ pixel.y) & 1u) * 2u + (pixel.y & 1u);
}

// The same for 4x4, from 0 to 15.
uint bayer4(uvec2 pixel) {
    return 4u * bayer2(pixel) + bayer2(pixel >> 1u);
}

// Even points in the unit disc (Vogel 1979), turned by `turns`.
vec2 spiral_point(uint index, uint count, float turns) {
    float angle = 2.0 * PI * fract(0.381966 * float(index) + turns);
    return sqrt((float(index) + 0.5) / float(count)) * vec2(cos(angle), sin(angle));
}

vec3 direction_at(float cos_polar, float turns) {
    float sin_polar = sqrt(saturate(1.0 - square(cos_polar)));
    return vec3(sin_polar * vec2(cos(2.0 * PI * turns), sin(2.0 * PI * turns)), cos_polar);
}

// A GGX microfacet normal, in proportion to how much of it shows from v (Dupuy and Benyoub 2023).
vec3 visible_microfacet(vec3 v, vec2 alpha, vec2 random) {
    vec3 stretched = normalize(vec3(v.xy * alpha, v.z));
    vec3 h = stretched + direction_at(mix(1.0, -stretched.z, random.x), random.y);
    return unit(vec3(h.xy * alpha, h.z));
}

#endif
