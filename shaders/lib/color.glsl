// The sRGB transfer function (IEC 61966-2-1).
#ifndef LIB_COLOR
#define LIB_COLOR

// Encodes values from 0 to 1. The power segment is a Chebyshev fit in the fourth root, which is accurate to 16 bits
// and far cheaper than pow on a software driver.
vec3 srgb_encode(vec3 linear) {
    vec3 t = sqrt(sqrt(max(linear, 0.0)));
    vec3 curve = -0.059776115 + t * (0.14220608 + t * (1.354279
        + t * (-0.8265458 + t * (0.62500223 + t * (-0.298347 + t * 0.063184112)))));
    return mix(curve, 12.92 * linear, lessThan(linear, vec3(0.0031308)));
}

vec3 srgb_decode(vec3 encoded) {
    return mix(pow((encoded + 0.055) / 1.055, vec3(2.4)), encoded / 12.92, lessThan(encoded, vec3(0.04045)));
}

#endif
