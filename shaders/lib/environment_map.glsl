// The layouts of environment maps: the equirectangular panorama, the cube map, and the mips of the IBL prefilter.
#ifndef LIB_ENVIRONMENT_MAP
#define LIB_ENVIRONMENT_MAP
#include "lib/math.glsl"

vec2 equirectangular_uv(vec3 direction) {
    float longitude = atan(direction.z, select(abs(direction.x) + abs(direction.z) > 0.0, direction.x, 1.0));
    return vec2(0.5 + longitude / (2.0 * PI), acos(clamp(direction.y, -1.0, 1.0)) / PI);
}

// Returns the point on the cube from -1 to 1 that has these texture coordinates on a face, in Vulkan's face order.
vec3 cube_face_point(uint face, vec2 uv) {
    vec2 p = 2.0 * uv - 1.0;
    float side = (face & 1u) == 0u ? 1.0 : -1.0;
    return face < 2u ? vec3(side, -p.y, -side * p.x)
         : face < 4u ? vec3(p.x, side, side * p.y)
                     : vec3(side * p.x, -p.y, side);
}

// A prefiltered mip has the roughness (mip / last mip) ^ MIP_ROUGHNESS_EXPONENT. The exponent is empirical: it puts the
// mips closer together at low roughness, where the appearance changes fastest.
const float MIP_ROUGHNESS_EXPONENT = 1.5;

#endif
