// False colours for the debug views.
#ifndef LIB_FALSE_COLOR
#define LIB_FALSE_COLOR
#include "lib/color.glsl"
#include "lib/math.glsl"

// Applies the inverse of the final sRGB encoding, so that the picture's bytes hold the value itself.
vec4 data_color(vec3 value) { return vec4(srgb_decode(saturate(value)), 1.0); }

// Returns blue at 0, then cyan, green and yellow, and red at 1.
vec3 heat_map(float value) {
    float x = 4.0 * saturate(value);
    return saturate(vec3(x - 2.0, min(x, 4.0 - x), 2.0 - x));
}

#endif
