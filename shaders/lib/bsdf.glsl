// The layered BSDF: clear coat over sheen over a metal or a dielectric, which covers diffuse reflection or
// transmission. Each layer passes on just the energy that it does not reflect, so white stays white in a furnace.
#ifndef LIB_BSDF
#define LIB_BSDF
#include "interface/features.glsl"
#include "interface/lighting.glsl"
#include "interface/surface.glsl"
#include "lib/microfacet.glsl"
#include "lib/sampling.glsl"
#include "lib/thin_film.glsl"

const float CLEARCOAT_F0 = 0.04;

// A surface seen from one direction. Every weight already includes what the layers above let through.
struct Bsdf {
    vec3 v;
    vec3 n;
    float n_v;
    // Along the anisotropy direction, and across it.
    vec2 alpha;
    mat3 anisotropy_frame;
    vec3 f0;
    vec3 f90;
    vec3 specular_albedo;
    // How far the specular lobe's centre leans from the mirror direction to the normal.
    float specular_lean;
    vec3 diffuse;
    vec3 transmitted;
    vec3 sheen;
    vec3 sheen_albedo;
    float clearcoat;
    float clearcoat_albedo;
    vec3 emitted;
};

// The specular lobe's albedo is f0 * x + f90 * y. z is the sheen's albedo, and w the lean.
vec4 brdf_integrals(float n_v, float roughness) {
    const float size = float(BRDF_TABLE_SIZE);
    return textureLod(brdf_table, (vec2(sqrt(n_v), roughness) * (size - 1.0) + 0.5) / size, 0.0);
}

// The same two integrals for a stretched lobe, which depend on too much to tabulate.
vec2 anisotropic_integrals(vec3 v, vec2 alpha) {
    const uint FACETS = 32u;
    float v_stretch = length(vec3(v.xy * alpha, v.z));
    vec2 sum = vec2(0.0);
    for (uint index = 0u; index < FACETS; index++) {
        vec3 h = visible_microfacet(v, alpha, vec2((float(index) + 0.5) / float(FACETS), 0.618034 * float(index)));
        vec3 l = reflect(-v, h);
        float leaving = max(l.z, 0.0) * (v.z + v_stretch) / max(max(l.z, 0.0) * v_stretch + v.z * length(vec3(l.xy * alpha, l.z)), 1e-6);
        sum += leaving * vec2(1.0 - schlick(dot(v, h)), schlick(dot(v, h)));
    }
    return sum / float(FACETS);
}

// What scales one bounce among the microfacets up to all bounces (Fdez-Aguera 2019, in the form of Turquin 2019).
vec3 multiple_scattering_gain(vec3 f0, vec3 f90, vec4 integrals) {
    vec3 mean_fresnel = mix(f0, f90, 1.0 / 21.0);
    return 1.0 / (1.0 - mean_fresnel * (1.0 - integrals.x - integrals.y));
}

// Interpolation and normal maps can turn a normal away from the viewer, where no model is defined.
vec3 turned_toward(vec3 n, vec3 v) {
    return unit(n + v * max(0.01 - dot(n, v), 0.0));
}

// Returns the share of light that reaches the base.
float add_coatings(Surface surface, inout Bsdf bsdf) {
    float through = 1.0;
    bsdf.clearcoat = 0.0;
    bsdf.clearcoat_albedo = 0.0;
    if (HAS(FEATURE_CLEARCOAT)) {
        vec4 integrals = brdf_integrals(saturate(dot(surface.clearcoat_normal, bsdf.v)), surface.clearcoat_roughness);
        bsdf.clearcoat = surface.clearcoat;
        bsdf.clearcoat_albedo = surface.clearcoat * (CLEARCOAT_F0 * integrals.x + integrals.y);
        through -= bsdf.clearcoat_albedo;
    }
    bsdf.emitted = surface.emissive * through;
    bsdf.sheen = vec3(0.0);
    bsdf.sheen_albedo = vec3(0.0);
    if (HAS(FEATURE_SHEEN)) {
        float albedo = brdf_integrals(bsdf.n_v, surface.sheen_roughness).z;
        // At grazing angles the model gives out more than it receives.
        bsdf.sheen = through * surface.sheen_color / max(albedo, 1.0);
        bsdf.sheen_albedo = bsdf.sheen * albedo;
        through -= max_component(bsdf.sheen_albedo);
    }
    return through;
}

Bsdf bsdf_of(Surface surface, vec3 v) {
    Bsdf bsdf;
    bsdf.v = v;
    bsdf.n = turned_toward(surface.normal, v);
    bsdf.n_v = clamp(dot(bsdf.n, v), 1e-3, 1.0);
    bsdf.alpha = vec2(alpha_of(surface.roughness));
    bsdf.anisotropy_frame = frame_around(bsdf.n);
    vec4 integrals = brdf_integrals(bsdf.n_v, surface.roughness);
    if (HAS(FEATURE_ANISOTROPY)) {
        vec3 across = unit(cross(bsdf.n, surface.anisotropy_direction));
        if (dot(across, across) > 0.5) bsdf.anisotropy_frame = mat3(cross(across, bsdf.n), across, bsdf.n);
        bsdf.alpha.x = mix(bsdf.alpha.y, 1.0, square(surface.anisotropy));
        integrals.xy = anisotropic_integrals(v * bsdf.anisotropy_frame, bsdf.alpha);
    }
    float through = add_coatings(surface, bsdf);

    // Columns: the dielectric, then the metal.
    mat2x3 f0 = mat2x3(surface.specular_f0 * surface.specular, surface.base_color);
    mat2x3 f90 = mat2x3(vec3(surface.specular), vec3(1.0));
    [[unroll]] for (int base = 0; base < 2; base++) {
        if (HAS(FEATURE_IRIDESCENCE)) {
            vec3 film = thin_film_reflectance(bsdf.n_v, surface.iridescence_ior, surface.iridescence_thickness_nm, f0[base]);
            f0[base] = mix(f0[base], film, surface.iridescence);
            f90[base] = mix(f90[base], film, surface.iridescence);
        }
        vec3 gain = multiple_scattering_gain(saturate(f0[base]), f90[base], integrals);
        f0[base] *= gain;
        f90[base] *= gain;
    }
    vec2 shares = through * vec2(1.0 - surface.metallic, surface.metallic);
    bsdf.f0 = f0 * shares;
    bsdf.f90 = f90 * shares;
    bsdf.specular_albedo = bsdf.f0 * integrals.x + bsdf.f90 * integrals.y;
    bsdf.specular_lean = integrals.w;

    vec3 entering = surface.base_color * shares.x * saturate(1.0 - max_component(f0[0] * integrals.x + f90[0] * integrals.y));
    bsdf.diffuse = entering * (1.0 - surface.transmission);
    bsdf.transmitted = entering * surface.transmission * exp(-surface.absorption * surface.thickness);
    return bsdf;
}

// Two refractions spread light less than one reflection does, and not at all at an index of 1.
float transmission_alpha(Surface surface) {
    return max(square(surface.roughness) * saturate(surface.ior - 1.0), LEAST_ALPHA);
}

// A source of some angular radius looks like a point seen through a rougher surface (after Karis 2013).
#define WIDENED(alpha, radians) sqrt((alpha) * (alpha) + 0.25 * square(radians))

float isotropic_lobe(vec3 n, vec3 v, vec3 l, float alpha) {
    float n_l = saturate(dot(n, l));
    return ggx_distribution(saturate(dot(n, unit(v + l))), alpha) * ggx_visibility(saturate(dot(n, v)), n_l, alpha) * n_l;
}

// The radiance toward the viewer, per unit of irradiance that a source in direction l gives a surface facing it.
vec3 scattered(Surface surface, Bsdf bsdf, vec3 l, float source_radians) {
    vec3 h = unit(bsdf.v + l);
    float n_l = saturate(dot(bsdf.n, l));
    float grazing = schlick(dot(bsdf.v, h));
    vec2 alpha = WIDENED(bsdf.alpha, source_radians);
    mat3 frame = bsdf.anisotropy_frame;
    float lobe = HAS(FEATURE_ANISOTROPY) ? ggx_anisotropic(bsdf.v * frame, l * frame, h * frame, alpha) * n_l
                                         : isotropic_lobe(bsdf.n, bsdf.v, l, alpha.x);
    vec3 radiance = bsdf.diffuse * (n_l / PI) + mix(bsdf.f0, bsdf.f90, grazing) * lobe;
    if (HAS(FEATURE_SHEEN)) {
        radiance += bsdf.sheen * sheen_lobe(bsdf.n_v, n_l, saturate(dot(bsdf.n, h)), surface.sheen_roughness) * n_l;
    }
    if (HAS(FEATURE_CLEARCOAT)) {
        float coat = isotropic_lobe(surface.clearcoat_normal, bsdf.v, l, WIDENED(alpha_of(surface.clearcoat_roughness), source_radians));
        radiance += bsdf.clearcoat * mix(CLEARCOAT_F0, 1.0, grazing) * coat;
    }
    if (HAS(FEATURE_TRANSMISSION)) {
        // Through a thin wall, light from behind scatters like the reflection of its mirror image.
        radiance += bsdf.transmitted * isotropic_lobe(bsdf.n, bsdf.v, reflect(l, bsdf.n), WIDENED(transmission_alpha(surface), source_radians));
    }
    return radiance;
}

#endif
