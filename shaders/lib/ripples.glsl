// The normals of rippled water, as a sum of sine waves in many directions. Each wave moves at the speed that its
// wavelength has in deep water.
#ifndef LIB_RIPPLES
#define LIB_RIPPLES
#include "lib/math.glsl"

const int RIPPLE_WAVES = 12;
// The acceleration of gravity, in metres per second squared.
const float GRAVITY = 9.81;
// The ratio of each wavenumber to the previous one. It is empirical, and makes the waves span three octaves.
const float RIPPLE_LACUNARITY = 1.21;
// How far each wave displaces the shorter ones, in radians of its own phase. The value is empirical.
const float RIPPLE_WARP = 0.35;

// Returns the normal `n` tilted by the ripples. `rms_slope` is their root-mean-square slope. Waves that a pixel of
// width `footprint` cannot resolve fade out, because they would alias.
vec3 apply_ripples(vec3 position, vec3 n, float max_wavelength, float rms_slope, float seconds, float footprint) {
    // An arbitrary unit vector, far from the coordinate axes, gives a tangent frame that rounding cannot flip.
    const vec3 REFERENCE_AXIS = vec3(0.48, 0.6, 0.64);
    vec3 tangent = normalize_or_zero(cross(n, REFERENCE_AXIS));
    mat2x3 plane_axes = mat2x3(tangent, cross(n, tangent));
    vec2 plane_position = position * plane_axes;
    vec2 slope = vec2(0.0);
    [[unroll]] for (int wave = 0; wave < RIPPLE_WAVES; wave++) {
        float wavenumber = 2.0 * PI / max_wavelength * pow(RIPPLE_LACUNARITY, float(wave));
        vec2 direction = vec2(cos(GOLDEN_ANGLE_RADIANS * float(wave)), sin(GOLDEN_ANGLE_RADIANS * float(wave)));
        // The angular frequency in deep water is sqrt(g k). The last term keeps the waves out of step.
        float phase =
            wavenumber * dot(direction, plane_position) - sqrt(GRAVITY * wavenumber) * seconds + float(wave * wave);
        slope += direction * cos(phase) / (1.0 + square(0.25 * wavenumber * footprint));
        // Warping the domain of the shorter waves bends their crests.
        plane_position -= direction * sin(phase) * RIPPLE_WARP / wavenumber;
    }
    return normalize_or_zero(n - plane_axes * slope * rms_slope * sqrt(2.0 / float(RIPPLE_WAVES)));
}

#endif
