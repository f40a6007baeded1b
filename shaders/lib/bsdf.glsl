// The layered BSDF: clear coat over sheen over a metal or a dielectric, with diffuse reflection or transmission under
// the dielectric. Each layer passes on only the energy that it does not reflect, so the BSDF passes a white furnace
// test. lib/bsdf_sampling.glsl has the matching sampling functions and pdfs.
#ifndef LIB_BSDF
#define LIB_BSDF
#include "interface/material_key.glsl"
#include "interface/lighting.glsl"
#include "interface/surface.glsl"
#include "lib/microfacet.glsl"
#include "lib/sampling.glsl"
#include "lib/thin_film.glsl"

// KHR_materials_clearcoat fixes the coat's index of refraction at 1.5.
const float CLEARCOAT_F0 = DIELECTRIC_F0;

// A surface's BSDF for one view direction. Each lobe's weight includes the attenuation by the layers above it.
struct Bsdf {
    vec3 v;
    vec3 n;
    float n_dot_v;
    // The GGX alpha along the anisotropy direction, and across it.
    vec2 alpha;
    // The tangent frame whose x axis is the anisotropy direction.
    mat3 anisotropy_frame;
    vec3 f0;
    vec3 f90;
    vec3 specular_albedo;
    // The specular lobe's dominant direction is mix(mirror direction, n, off_specular_shift).
    float off_specular_shift;
    vec3 diffuse;
    // The albedo of the Lambertian lobe on the far side.
    vec3 diffuse_transmitted;
    vec3 transmitted;
    vec3 sheen;
    vec3 sheen_albedo;
    float clearcoat;
    float clearcoat_albedo;
    vec3 emitted;
};

// Reads the BRDF LUT that assets/brdf_lut.comp computes. The directional albedo of the specular lobe is
// f0 * x + f90 * y (the DFG terms), z is the directional albedo of the sheen, and w is the off-specular shift.
vec4 sample_brdf_lut(float n_dot_v, float roughness) {
    const float size = float(BRDF_LUT_SIZE);
    return textureLod(brdf_lut, (vec2(sqrt(n_dot_v), roughness) * (size - 1.0) + 0.5) / size, 0.0);
}

// Integrates the two DFG terms of an anisotropic lobe by VNDF sampling, because they have too many parameters to
// tabulate. `v` is in tangent space. An isotropic lobe keeps its `tabulated` terms.
vec2 integrate_anisotropic_dfg(vec3 v, vec2 alpha, vec2 tabulated) {
    const uint SAMPLE_COUNT = 32u;
    float stretched_v_length = length(vec3(v.xy * alpha, v.z));
    vec2 sum = vec2(0.0);
    bool is_isotropic = alpha.x == alpha.y;
    for (uint index = 0u; index < SAMPLE_COUNT && !is_isotropic; index++) {
        // The samples form a Fibonacci lattice.
        vec2 u = vec2((float(index) + 0.5) / float(SAMPLE_COUNT), INVERSE_GOLDEN_RATIO * float(index));
        vec3 h = sample_ggx_vndf(v, alpha, u);
        vec3 l = reflect(-v, h);
        // The weight of a VNDF sample is G2(v, l) / G1(v).
        float weight = max(l.z, 0.0) * (v.z + stretched_v_length)
            / max(max(l.z, 0.0) * stretched_v_length + v.z * length(vec3(l.xy * alpha, l.z)), 1e-6);
        sum += weight * vec2(1.0 - schlick_weight(dot(v, h)), schlick_weight(dot(v, h)));
    }
    return select(is_isotropic, tabulated, sum / float(SAMPLE_COUNT));
}

// Returns the factor that compensates a single-scattering microfacet lobe for the energy of multiple scattering
// (Fdez-Aguera 2019, in the form of Turquin 2019).
vec3 energy_compensation(vec3 f0, vec3 f90, vec4 dfg) {
    // The cosine-weighted mean of Schlick's weight over the hemisphere is 1/21.
    vec3 mean_fresnel = mix(f0, f90, 1.0 / 21.0);
    return 1.0 / (1.0 - mean_fresnel * (1.0 - dfg.x - dfg.y));
}

// Interpolation and normal maps can turn a normal away from the viewer, where the BSDF is undefined. This bends it
// back to just above the horizon.
vec3 bend_normal_to_viewer(vec3 n, vec3 v) {
    const float MIN_N_DOT_V = 0.01;
    return normalize_or_zero(n + v * max(MIN_N_DOT_V - dot(n, v), 0.0));
}

// Sets the clear coat, the sheen and the emission, and returns the fraction of light that reaches the base layer.
float add_coatings(Surface surface, inout Bsdf bsdf) {
    float transmittance = 1.0;
    bsdf.clearcoat = 0.0;
    bsdf.clearcoat_albedo = 0.0;
    if (HAS_MATERIAL(MATERIAL_CLEARCOAT)) {
        vec4 dfg = sample_brdf_lut(saturate(dot(surface.clearcoat_normal, bsdf.v)), surface.clearcoat_roughness);
        bsdf.clearcoat = surface.clearcoat;
        bsdf.clearcoat_albedo = surface.clearcoat * (CLEARCOAT_F0 * dfg.x + dfg.y);
        transmittance -= bsdf.clearcoat_albedo;
    }
    bsdf.emitted = surface.emissive * transmittance;
    bsdf.sheen = vec3(0.0);
    bsdf.sheen_albedo = vec3(0.0);
    if (HAS_MATERIAL(MATERIAL_SHEEN)) {
        float albedo = sample_brdf_lut(bsdf.n_dot_v, surface.sheen_roughness).z;
        // The sheen model's albedo exceeds 1 at grazing angles, so it is normalised there.
        bsdf.sheen = transmittance * surface.sheen_color / max(albedo, 1.0);
        bsdf.sheen_albedo = bsdf.sheen * albedo;
        transmittance -= max_component(bsdf.sheen_albedo);
    }
    return transmittance;
}

// `v` is the unit direction towards the viewer.
Bsdf make_bsdf(Surface surface, vec3 v) {
    Bsdf bsdf;
    bsdf.v = v;
    bsdf.n = bend_normal_to_viewer(surface.normal, v);
    bsdf.n_dot_v = clamp(dot(bsdf.n, v), 1e-3, 1.0);
    bsdf.alpha = vec2(roughness_to_alpha(surface.roughness));
    bsdf.anisotropy_frame = tangent_frame(bsdf.n);
    vec4 dfg = sample_brdf_lut(bsdf.n_dot_v, surface.roughness);
    if (HAS_MATERIAL(MATERIAL_ANISOTROPY)) {
        // The bitangent is zero if the anisotropy direction is zero or parallel to the normal.
        vec3 bitangent = normalize_or_zero(cross(bsdf.n, surface.anisotropy_direction));
        if (dot(bitangent, bitangent) > 0.5) bsdf.anisotropy_frame = mat3(cross(bitangent, bsdf.n), bitangent, bsdf.n);
        bsdf.alpha.x = mix(bsdf.alpha.y, 1.0, square(surface.anisotropy));
        dfg.xy = integrate_anisotropic_dfg(v * bsdf.anisotropy_frame, bsdf.alpha, dfg.xy);
    }
    float coating_transmittance = add_coatings(surface, bsdf);

    // Column 0 is the dielectric, and column 1 is the metal.
    mat2x3 f0 = mat2x3(surface.specular_f0 * surface.specular, surface.base_color);
    mat2x3 f90 = mat2x3(vec3(surface.specular), vec3(1.0));
    [[unroll]] for (int base = 0; base < 2; base++) {
        if (HAS_MATERIAL(MATERIAL_IRIDESCENCE)) {
            vec3 film = thin_film_reflectance(
                bsdf.n_dot_v, surface.iridescence_ior, surface.iridescence_thickness_nm, f0[base]);
            f0[base] = mix(f0[base], film, surface.iridescence);
            f90[base] = mix(f90[base], film, surface.iridescence);
        }
        vec3 compensation = energy_compensation(saturate(f0[base]), f90[base], dfg);
        f0[base] *= compensation;
        f90[base] *= compensation;
    }
    vec2 base_weights = coating_transmittance * vec2(1.0 - surface.metallic, surface.metallic);
    bsdf.f0 = f0 * base_weights;
    bsdf.f90 = f90 * base_weights;
    bsdf.specular_albedo = bsdf.f0 * dfg.x + bsdf.f90 * dfg.y;
    bsdf.off_specular_shift = dfg.w;

    // The light that the dielectric does not reflect is either diffused or transmitted.
    float unreflected = saturate(1.0 - max_component(f0[0] * dfg.x + f90[0] * dfg.y));
    vec3 refracted = surface.base_color * base_weights.x * unreflected;
    bsdf.diffuse = refracted * (1.0 - surface.transmission);
    bsdf.diffuse_transmitted = vec3(0.0);
    if (HAS_MATERIAL(MATERIAL_DIFFUSE_TRANSMISSION)) {
        float diffused = base_weights.x * unreflected * (1.0 - surface.transmission);
        bsdf.diffuse_transmitted = surface.diffuse_transmission_color * diffused * surface.diffuse_transmission;
        bsdf.diffuse *= 1.0 - surface.diffuse_transmission;
    }
    bsdf.transmitted = refracted * surface.transmission * exp(-surface.absorption * surface.thickness);
    return bsdf;
}

// Returns the index of refraction for red (0), green (1) or blue (2).
float dispersed_ior(Surface surface, int channel) {
    return max(surface.ior + float(channel - 1) * surface.ior_spread, 1.0);
}

// Returns the GGX alpha of the transmitted lobe. Two refractions spread light less than one reflection does, and not
// at all at an index of 1.
float transmission_alpha(Surface surface) {
    return max(square(surface.roughness) * saturate(surface.ior - 1.0), MIN_ALPHA);
}

// Approximates a light of some angular radius by a point light and a rougher surface (after Karis 2013). The half
// vector moves by half the light's angle, and the two widths add in quadrature.
#define WIDEN_ALPHA(alpha, angular_radius) sqrt((alpha) * (alpha) + 0.25 * square(angular_radius))

// Returns D * V * n.l of an isotropic GGX lobe.
float isotropic_lobe(vec3 n, vec3 v, vec3 l, float alpha) {
    float n_dot_l = saturate(dot(n, l));
    return ggx_distribution(saturate(dot(n, normalize_or_zero(v + l))), alpha)
        * ggx_visibility(saturate(dot(n, v)), n_dot_l, alpha) * n_dot_l;
}

// Returns the BSDF times the cosine, f(v, l) |n.l|, for a light in direction `l` with the given angular radius.
vec3 bsdf_eval(Surface surface, Bsdf bsdf, vec3 l, float angular_radius) {
    vec3 h = normalize_or_zero(bsdf.v + l);
    float n_dot_l = saturate(dot(bsdf.n, l));
    float fresnel_weight = schlick_weight(dot(bsdf.v, h));
    vec2 alpha = WIDEN_ALPHA(bsdf.alpha, angular_radius);
    mat3 frame = bsdf.anisotropy_frame;
    float specular = HAS_MATERIAL(MATERIAL_ANISOTROPY)
        ? ggx_anisotropic(bsdf.v * frame, l * frame, h * frame, alpha) * n_dot_l
        : isotropic_lobe(bsdf.n, bsdf.v, l, alpha.x);
    vec3 f = bsdf.diffuse * (n_dot_l / PI) + mix(bsdf.f0, bsdf.f90, fresnel_weight) * specular;
    if (HAS_MATERIAL(MATERIAL_DIFFUSE_TRANSMISSION)) f += bsdf.diffuse_transmitted * saturate(-dot(bsdf.n, l)) / PI;
    if (HAS_MATERIAL(MATERIAL_SHEEN)) {
        float n_dot_h = saturate(dot(bsdf.n, h));
        f += bsdf.sheen * sheen_lobe(bsdf.n_dot_v, n_dot_l, n_dot_h, surface.sheen_roughness) * n_dot_l;
    }
    if (HAS_MATERIAL(MATERIAL_CLEARCOAT)) {
        float coat_alpha = WIDEN_ALPHA(roughness_to_alpha(surface.clearcoat_roughness), angular_radius);
        float coat = isotropic_lobe(surface.clearcoat_normal, bsdf.v, l, coat_alpha);
        f += bsdf.clearcoat * mix(CLEARCOAT_F0, 1.0, fresnel_weight) * coat;
    }
    if (HAS_MATERIAL(MATERIAL_TRANSMISSION)) {
        // A thin wall transmits light from behind as it would reflect that light's mirror image.
        float wall_alpha = WIDEN_ALPHA(transmission_alpha(surface), angular_radius);
        f += bsdf.transmitted * isotropic_lobe(bsdf.n, bsdf.v, reflect(l, bsdf.n), wall_alpha);
    }
    return f;
}

#endif
