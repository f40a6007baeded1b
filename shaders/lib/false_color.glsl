// Colours for numbers. They are decoded here so that the picture's bytes show them as written.
#ifndef LIB_FALSE_COLOR
#define LIB_FALSE_COLOR
#include "lib/color.glsl"
#include "lib/math.glsl"

vec4 as_data(vec3 value) { return vec4(srgb_decode(saturate(value)), 1.0); }

// Blue at 0, then cyan, green, yellow, and red at 1.
vec3 heat(float share) {
    float x = 4.0 * saturate(share);
    return saturate(vec3(x - 2.0, min(x, 4.0 - x), 2.0 - x));
}

#endif
