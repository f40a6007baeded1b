// The sRGB transfer function (IEC 61966-2-1).
#ifndef LIB_COLOR
#define LIB_COLOR

vec3 srgb_encode(vec3 linear) {
    return mix(1.055 * pow(max(linear, 1e-6), vec3(1.0 / 2.4)) - 0.055, 12.92 * linear, lessThan(linear, vec3(0.0031308)));
}

vec3 srgb_decode(vec3 encoded) {
    return mix(pow((encoded + 0.055) / 1.055, vec3(2.4)), encoded / 12.92, lessThan(encoded, vec3(0.04045)));
}

#endif
