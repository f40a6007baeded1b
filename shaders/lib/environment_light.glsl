// Light from the surroundings, by the split-sum approximation (Karis 2013): each lobe's albedo times the mean
// radiance under it.
#ifndef LIB_ENVIRONMENT_LIGHT
#define LIB_ENVIRONMENT_LIGHT
#include "lib/bsdf.glsl"
#include "lib/openness.glsl"
#include "lib/panorama.glsl"

vec3 with_ambient(vec3 environment) {
    return environment * lighting.environment_intensity + (LIT_BY(LIGHTING_AMBIENT) ? lighting.ambient : vec3(0.0));
}

// The mean under a GGX lobe around a direction.
vec3 glossy_radiance(vec3 direction, float roughness) {
    if (!LIT_BY(LIGHTING_ENVIRONMENT)) return with_ambient(vec3(0.0));
    float mip = float(ENVIRONMENT_MIPS - 1u) * pow(max(roughness, 1e-6), 1.0 / ROUGHNESS_PER_MIP_POWER);
    return with_ambient(textureLod(prefiltered_radiance, lighting.environment_from_world * direction, mip).rgb);
}

// The mean under a cosine lobe.
vec3 diffuse_radiance(vec3 n) {
    return with_ambient(LIT_BY(LIGHTING_ENVIRONMENT) ? textureLod(irradiance, lighting.environment_from_world * n, 0.0).rgb : vec3(0.0));
}

// A stretched lobe as a row of round ones, one for each equal share of the extra slopes along the stretch.
vec3 anisotropic_radiance(Bsdf bsdf) {
    const int TAPS = 12;
    float stretch = sqrt(max(square(bsdf.alpha.x) - square(bsdf.alpha.y), 0.0));
    float roughness = sqrt(length(vec2(bsdf.alpha.y, 1.5 * stretch / float(TAPS))));
    vec4 sum = vec4(0.0);
    for (int tap = 0; tap < TAPS; tap++) {
        float quantile = (2.0 * float(tap) + 1.0) / float(TAPS) - 1.0;
        vec3 facet = bsdf.n + bsdf.anisotropy_frame[0] * stretch * quantile * inversesqrt(1.0 - square(quantile));
        vec3 l = reflect(-bsdf.v, normalize(facet));
        float n_l = saturate(dot(bsdf.n, l));
        // The facet's area as the viewer sees it, times the share of its reflection that leaves.
        float weight = max(dot(bsdf.v, facet), 0.0) * n_l / (n_l + 0.5 * bsdf.alpha.x) + 1e-5;
        sum += weight * vec4(glossy_radiance(mix(l, bsdf.n, 0.5 * bsdf.alpha.y), roughness), 1.0);
    }
    return sum.rgb / sum.a;
}

vec3 environment_light(Surface surface, Bsdf bsdf, Openness open) {
    vec3 mirror = reflect(-bsdf.v, bsdf.n);
    vec3 albedo = saturate(bsdf.diffuse + bsdf.transmitted + bsdf.specular_albedo + bsdf.sheen_albedo + bsdf.clearcoat_albedo);
    vec3 direct = diffuse_radiance(bsdf.n) * open.diffuse;
    // What hides the surroundings also reflects them. Where it was not seen, take it to be like this point: the sum
    // of all its bounces is then a geometric series.
    // An estimate finds only the nearest occluders, and the more of those there are, the more lie unseen beyond them.
    // Without this loss, white surfaces would give back all that they hide.
    if (!LIT_BY(LIGHTING_TRUE_OCCLUSION)) albedo *= min(max(1.0 - open.hidden, 0.7) / max(max_component(albedo), 1e-3), 1.0);
    vec3 neighbour = open.neighbours.rgb + (1.0 - open.neighbours.a) * albedo * direct / max(1.0 - albedo * open.hidden, 0.02);

    vec3 glossy = HAS(FEATURE_ANISOTROPY) ? anisotropic_radiance(bsdf)
                                          : glossy_radiance(mix(mirror, bsdf.n, bsdf.specular_lean), surface.roughness);
    vec3 radiance = bsdf.diffuse * (direct + neighbour * open.hidden) + bsdf.specular_albedo * mix(neighbour, glossy, open.specular);
    if (HAS(FEATURE_SHEEN)) {
        // Sheen is lit from near the horizon, most of all on the viewer's side.
        radiance += bsdf.sheen_albedo * (diffuse_radiance(bsdf.n + bsdf.v - bsdf.n * bsdf.n_v) * open.diffuse + neighbour * open.hidden);
    }
    if (HAS(FEATURE_CLEARCOAT)) {
        vec3 coat = glossy_radiance(reflect(-bsdf.v, turned_toward(surface.clearcoat_normal, bsdf.v)), surface.clearcoat_roughness);
        radiance += bsdf.clearcoat_albedo * mix(neighbour, coat, open.specular);
    }
    return radiance;
}

#endif
