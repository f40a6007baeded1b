// The layouts in which an environment is stored.
#ifndef LIB_PANORAMA
#define LIB_PANORAMA
#include "lib/math.glsl"

vec2 equirectangular_uv(vec3 d) {
    float longitude = abs(d.x) + abs(d.z) > 0.0 ? atan(d.z, d.x) : 0.0;
    return vec2(0.5 + longitude / (2.0 * PI), acos(clamp(d.y, -1.0, 1.0)) / PI);
}

// The point of the cube from -1 to 1 that a face's texture coordinates name.
vec3 cube_point(uint face, vec2 uv) {
    vec2 p = 2.0 * uv - 1.0;
    float side = (face & 1u) == 0u ? 1.0 : -1.0;
    return face < 2u ? vec3(side, -p.y, -side * p.x) : face < 4u ? vec3(p.x, side, side * p.y) : vec3(side * p.x, -p.y, side);
}

// Mips of prefiltered radiance lie closer together at low roughness, where the look changes fastest.
const float ROUGHNESS_PER_MIP_POWER = 1.5;

#endif
