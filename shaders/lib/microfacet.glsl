// The distribution, visibility and Fresnel terms of the microfacet models.
//
// Symbol | Meaning
// n      | The shading normal
// v, l   | The unit directions towards the viewer and towards the light
// h      | The half vector between v and l, which is the microfacet normal
// alpha  | The square of the perceptual roughness
#ifndef LIB_MICROFACET
#define LIB_MICROFACET
#include "lib/math.glsl"

// Below this alpha, a highlight is narrower than single precision can resolve.
const float MIN_ALPHA = 0.002;

float roughness_to_alpha(float roughness) { return max(square(roughness), MIN_ALPHA); }

// Returns the GGX normal distribution function D (Walter et al. 2007).
float ggx_distribution(float n_dot_h, float alpha) {
    float a2 = square(alpha);
    return a2 / (PI * square(saturate(1.0 - n_dot_h * n_dot_h) + a2 * n_dot_h * n_dot_h));
}

// Returns the visibility term V = G2 / (4 n.l n.v), with height-correlated Smith masking and shadowing (Heitz 2014).
float ggx_visibility(float n_dot_v, float n_dot_l, float alpha) {
    float a2 = square(alpha);
    float view_term = n_dot_l * sqrt(mix(n_dot_v * n_dot_v, 1.0, a2));
    float light_term = n_dot_v * sqrt(mix(n_dot_l * n_dot_l, 1.0, a2));
    return 0.5 / max(view_term + light_term, 1e-6);
}

// Returns D * V of anisotropic GGX (Burley 2012, Heitz 2014). The vectors are in tangent space, and there is one alpha
// for each tangent axis.
float ggx_anisotropic(vec3 v, vec3 l, vec3 h, vec2 alpha) {
    vec3 stretched_h = vec3(h.xy / alpha, h.z);
    float distribution = 1.0 / (PI * alpha.x * alpha.y * max(square(dot(stretched_h, stretched_h)), 1e-6));
    float smith_denominator = l.z * length(vec3(v.xy * alpha, v.z)) + v.z * length(vec3(l.xy * alpha, l.z));
    return distribution * 0.5 / max(smith_denominator, 1e-6);
}

// Returns (1 - cos)^5. Schlick's approximation of the Fresnel term (1994) is mix(f0, f90, weight).
float schlick_weight(float cos_theta) {
    float x = saturate(1.0 - cos_theta);
    return square(x * x) * x;
}

// Returns the reflectance at normal incidence for a relative index of refraction.
float ior_to_f0(float ior) { return square((ior - 1.0) / (ior + 1.0)); }

// Returns D * V of the sheen BRDF, which models fibres that stand up from the surface: the "Charlie" distribution
// (Estevez and Kulla 2017) times the visibility term of Neubelt and Pettineo (2013).
float sheen_lobe(float n_dot_v, float n_dot_l, float n_dot_h, float roughness) {
    const float MIN_SHEEN_ALPHA = 0.01;
    float exponent = 1.0 / max(square(roughness), MIN_SHEEN_ALPHA);
    float distribution = (2.0 + exponent) * pow(max(1.0 - n_dot_h * n_dot_h, 1e-6), 0.5 * exponent) / (2.0 * PI);
    return distribution / max(4.0 * (n_dot_l + n_dot_v - n_dot_l * n_dot_v), 1e-4);
}

// Returns the exact Fresnel reflectance for unpolarised light, which is 1 under total internal reflection. `eta` is the
// index of refraction on the incident side divided by that on the transmitted side.
float fresnel_dielectric(float cos_incident, float eta) {
    float cos_transmitted = sqrt(saturate(1.0 - eta * eta * (1.0 - cos_incident * cos_incident)));
    // The x components are for perpendicular polarisation, and the y components for parallel.
    vec2 incident = vec2(eta * cos_incident, cos_incident);
    vec2 transmitted = vec2(cos_transmitted, eta * cos_transmitted);
    vec2 amplitudes = (incident - transmitted) / max(incident + transmitted, 1e-9);
    return select(cos_transmitted > 0.0, 0.5 * dot(amplitudes, amplitudes), 1.0);
}

#endif
