// Tone mapping curves from linear radiance to linear display colour, both with sRGB's primaries. Matrices are written
// by rows, so they multiply from the right.
#ifndef LIB_TONE_CURVES
#define LIB_TONE_CURVES
#include "lib/math.glsl"

// Applies Khronos PBR Neutral, which subtracts a dielectric's 4% of specular reflection and otherwise leaves colours
// below the knee unchanged. The constants are those of its specification.
vec3 tonemap_pbr_neutral(vec3 radiance) {
    // The specification's F90 is the reflectance at normal incidence (90° to the surface), not the BSDF's grazing f90.
    const float F90 = 0.04;
    const float KNEE = 0.8 - F90;
    const float DESATURATION = 0.15;
    float darkest = min(min(radiance.r, min(radiance.g, radiance.b)), 2.0 * F90);
    radiance -= darkest - square(darkest) / (4.0 * F90);
    float peak = max(max_component(radiance), KNEE);
    float compressed = 1.0 - square(1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3(compressed), radiance * compressed / peak, 1.0 / (DESATURATION * (peak - compressed) + 1.0));
}

// Applies Stephen Hill's fit of the ACES reference rendering and output transforms. The division by 0.6 is the
// exposure that glTF viewers customarily use with it.
vec3 tonemap_aces(vec3 radiance) {
    vec3 x = radiance / 0.6 * mat3(0.59719, 0.35458, 0.04823, 0.076, 0.90834, 0.01566, 0.0284, 0.13383, 0.83777);
    x = (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.432951) + 0.238081);
    return x * mat3(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276, 1.07602);
}

// Applies Troy Sobotka's AgX, with Benjamin Wrensch's polynomial fit of its sigmoid.
vec3 tonemap_agx(vec3 radiance) {
    const mat3 INSET = mat3(0.842479, 0.078434, 0.079224,
                            0.042328, 0.878469, 0.079166,
                            0.042376, 0.078434, 0.879143);
    const mat3 OUTSET = mat3(1.196879, -0.098021, -0.099030,
                             -0.052897, 1.151903, -0.098961,
                             -0.052972, -0.098043, 1.151074);
    // The log encoding spans 16.5 stops, from 10 below middle grey (0.18) to 6.5 above.
    vec3 x = saturate((log2(max(radiance * INSET, 1e-10) / 0.18) + 10.0) / 16.5);
    x = -0.00232 + x * (0.1191 + x * (0.4298 + x * (-6.868 + x * (31.96 + x * (-40.14 + x * 15.5)))));
    // The result is encoded for a display with a gamma of 2.2, so it is decoded to linear.
    return pow(max(x * OUTSET, 1e-10), vec3(2.2));
}

#endif
