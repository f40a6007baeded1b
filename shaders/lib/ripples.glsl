// Ripples as a sum of sines that run every way, each at the speed of its wavelength in deep water.
#ifndef LIB_RIPPLES
#define LIB_RIPPLES
#include "lib/math.glsl"

const int RIPPLE_WAVES = 12;
const float GRAVITY = 9.81;

// `slope` is the root mean square. Waves that a pixel of width `footprint` cannot resolve fade out, or they would flicker.
vec3 rippled_normal(vec3 position, vec3 n, float longest_wavelength, float slope, float seconds, float footprint) {
    // Any axis that is far from the normal gives a frame that rounding cannot flip.
    vec3 across = unit(cross(n, vec3(0.48, 0.6, 0.64)));
    mat2x3 plane = mat2x3(across, cross(n, across));
    vec2 place = position * plane, tilt = vec2(0.0);
    [[unroll]] for (int wave = 0; wave < RIPPLE_WAVES; wave++) {
        float number = 2.0 * PI / longest_wavelength * pow(1.21, float(wave));
        vec2 direction = vec2(cos(2.39996 * float(wave)), sin(2.39996 * float(wave)));
        float phase = number * dot(direction, place) - sqrt(GRAVITY * number) * seconds + float(wave * wave);
        tilt += direction * cos(phase) / (1.0 + square(0.25 * number * footprint));
        // Each wave carries the shorter ones to and fro, which bends their crests.
        place -= direction * sin(phase) * 0.35 / number;
    }
    return unit(n - plane * tilt * slope * sqrt(2.0 / float(RIPPLE_WAVES)));
}

#endif
