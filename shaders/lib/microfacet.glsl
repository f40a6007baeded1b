// The terms of the reflection models. alpha is roughness squared; n, v, l and h are the normal and the directions
// to the viewer, to the light and half way between.
#ifndef LIB_MICROFACET
#define LIB_MICROFACET
#include "lib/math.glsl"

// Below this a highlight is narrower than single precision can resolve.
const float LEAST_ALPHA = 0.002;

float alpha_of(float roughness) { return max(square(roughness), LEAST_ALPHA); }

// GGX (Walter et al. 2007).
float ggx_distribution(float n_h, float alpha) {
    float a2 = square(alpha);
    return a2 / (PI * square(saturate(1.0 - n_h * n_h) + a2 * n_h * n_h));
}

// Height-correlated Smith masking, divided by 4 n.l n.v (Heitz 2014).
float ggx_visibility(float n_v, float n_l, float alpha) {
    float a2 = square(alpha);
    return 0.5 / max(n_l * sqrt(mix(n_v * n_v, 1.0, a2)) + n_v * sqrt(mix(n_l * n_l, 1.0, a2)), 1e-6);
}

// Distribution times visibility with one alpha per tangent axis, in tangent space (Burley 2012, Heitz 2014).
float ggx_anisotropic(vec3 v, vec3 l, vec3 h, vec2 alpha) {
    vec3 stretched = vec3(h.xy / alpha, h.z);
    float distribution = 1.0 / (PI * alpha.x * alpha.y * max(square(dot(stretched, stretched)), 1e-6));
    float masking = l.z * length(vec3(v.xy * alpha, v.z)) + v.z * length(vec3(l.xy * alpha, l.z));
    return distribution * 0.5 / max(masking, 1e-6);
}

// The share of the way from f0 to f90 (Schlick 1994).
float schlick(float cosine) {
    float x = saturate(1.0 - cosine);
    return square(x * x) * x;
}

// The reflectance at normal incidence between media whose indices have this ratio.
float f0_of(float ior) { return square((ior - 1.0) / (ior + 1.0)); }

// Fibres that stand up from the surface: the "Charlie" distribution (Estevez and Kulla 2017) times the visibility of
// Neubelt and Pettineo (2013).
float sheen_lobe(float n_v, float n_l, float n_h, float roughness) {
    float exponent = 1.0 / max(square(roughness), 0.01);
    float distribution = (2.0 + exponent) * pow(max(1.0 - n_h * n_h, 1e-6), 0.5 * exponent) / (2.0 * PI);
    return distribution / max(4.0 * (n_l + n_v - n_l * n_v), 1e-4);
}

// Unpolarised, and 1 beyond the critical angle. `eta` is the index before the interface over that after it.
float fresnel(float cosine, float eta) {
    float refracted = sqrt(saturate(1.0 - eta * eta * (1.0 - cosine * cosine)));
    vec2 before = vec2(eta * cosine, cosine), after = vec2(refracted, eta * refracted);
    vec2 amplitudes = (before - after) / max(before + after, 1e-9);
    return refracted > 0.0 ? 0.5 * dot(amplitudes, amplitudes) : 1.0;
}

#endif
