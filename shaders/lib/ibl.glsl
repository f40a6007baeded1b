// Image-based lighting (IBL) by the split-sum approximation (Karis 2013): each lobe's albedo, from the BRDF LUT, is
// multiplied by the environment prefiltered with that lobe. The uniform ambient light is treated as part of it.
#ifndef LIB_IBL
#define LIB_IBL
#include "lib/bsdf.glsl"
#include "lib/ambient_occlusion.glsl"
#include "lib/environment_map.glsl"

// Scales a sample of the environment by its intensity, and adds the ambient light.
vec3 scale_and_add_ambient(vec3 environment) {
    return environment * lighting.environment_intensity
        + (HAS_LIGHTING(LIGHTING_AMBIENT) ? lighting.ambient : vec3(0.0));
}

// Returns the prefiltered radiance: the mean under a GGX lobe around a direction.
vec3 ibl_specular(vec3 direction, float roughness) {
    if (!HAS_LIGHTING(LIGHTING_ENVIRONMENT)) return scale_and_add_ambient(vec3(0.0));
    float mip = float(IBL_MIPS - 1u) * pow(max(roughness, 1e-6), 1.0 / MIP_ROUGHNESS_EXPONENT);
    vec3 local_direction = lighting.environment_from_world * direction;
    return scale_and_add_ambient(textureLod(prefiltered_radiance, local_direction, mip).rgb);
}

// Returns the mean radiance under a cosine lobe, which is the irradiance divided by pi.
vec3 ibl_diffuse(vec3 n) {
    return scale_and_add_ambient(HAS_LIGHTING(LIGHTING_ENVIRONMENT)
        ? textureLod(irradiance, lighting.environment_from_world * n, 0.0).rgb
        : vec3(0.0));
}

// Approximates an anisotropic lobe by a row of isotropic ones. Their normals are tilted along the anisotropy direction,
// to evenly spaced quantiles of the slopes that the anisotropy adds.
vec3 ibl_specular_anisotropic(Bsdf bsdf) {
    const int TAP_COUNT = 12;
    // Each tap is widened by this empirical multiple of extra_alpha / TAP_COUNT, so that adjacent taps blend.
    const float TAP_OVERLAP = 1.5;
    float extra_alpha = sqrt(max(square(bsdf.alpha.x) - square(bsdf.alpha.y), 0.0));
    float roughness = sqrt(length(vec2(bsdf.alpha.y, TAP_OVERLAP * extra_alpha / float(TAP_COUNT))));
    vec4 sum = vec4(0.0);
    for (int tap = 0; tap < TAP_COUNT; tap++) {
        float quantile = (2.0 * float(tap) + 1.0) / float(TAP_COUNT) - 1.0;
        vec3 facet = bsdf.n + bsdf.anisotropy_frame[0] * extra_alpha * quantile * inversesqrt(1.0 - square(quantile));
        vec3 l = reflect(-bsdf.v, normalize(facet));
        float n_dot_l = saturate(dot(bsdf.n, l));
        // The weight is the facet's projected area times an approximation of the shadowing term G1(l).
        float weight = max(dot(bsdf.v, facet), 0.0) * n_dot_l / (n_dot_l + 0.5 * bsdf.alpha.x) + 1e-5;
        // The mix towards the normal is an empirical off-specular shift.
        sum += weight * vec4(ibl_specular(mix(l, bsdf.n, 0.5 * bsdf.alpha.y), roughness), 1.0);
    }
    return sum.rgb / sum.a;
}

// Returns the radiance that the reflecting lobes send to the viewer, from the environment and from its occluders.
vec3 evaluate_ibl(Surface surface, Bsdf bsdf, AmbientOcclusion ao) {
    // Screen-space and baked AO find only nearby occluders, and the more they find, the more lie undetected beyond.
    // The occluders' albedo is therefore capped at the unoccluded fraction, but never below this empirical value.
    // Without the cap, white surfaces would return all the light that they block, and show no AO.
    const float MIN_ALBEDO_CAP = 0.7;
    // This limits the gain from interreflection to 50.
    const float MIN_LOSS_PER_BOUNCE = 0.02;

    vec3 mirror_direction = reflect(-bsdf.v, bsdf.n);
    vec3 transmitted = bsdf.transmitted + bsdf.diffuse_transmitted;
    vec3 albedo =
        saturate(bsdf.diffuse + transmitted + bsdf.specular_albedo + bsdf.sheen_albedo + bsdf.clearcoat_albedo);
    vec3 direct = ibl_diffuse(bsdf.n) * ao.diffuse_visibility;
    if (!HAS_LIGHTING(LIGHTING_WORLD_SPACE_AO)) {
        albedo *= min(max(1.0 - ao.occluded_fraction, MIN_ALBEDO_CAP) / max(max_component(albedo), 1e-3), 1.0);
    }
    // Occluders also reflect light. Where their radiance is unknown, they are assumed to have this point's albedo and
    // occlusion, which makes the sum over all bounces a geometric series.
    vec3 indirect = ao.occluder_radiance.rgb + (1.0 - ao.occluder_radiance.a) * albedo * direct
        / max(1.0 - albedo * ao.occluded_fraction, MIN_LOSS_PER_BOUNCE);

    vec3 specular = HAS_MATERIAL(MATERIAL_ANISOTROPY)
        ? ibl_specular_anisotropic(bsdf)
        : ibl_specular(mix(mirror_direction, bsdf.n, bsdf.off_specular_shift), surface.roughness);
    vec3 radiance = bsdf.diffuse * (direct + indirect * ao.occluded_fraction)
        + bsdf.specular_albedo * mix(indirect, specular, ao.specular_visibility);
    if (HAS_MATERIAL(MATERIAL_DIFFUSE_TRANSMISSION)) radiance += bsdf.diffuse_transmitted * ibl_diffuse(-bsdf.n);
    if (HAS_MATERIAL(MATERIAL_SHEEN)) {
        // Sheen reflects light from near the horizon, mostly on the viewer's side.
        vec3 sheen = ibl_diffuse(bsdf.n + bsdf.v - bsdf.n * bsdf.n_dot_v);
        radiance += bsdf.sheen_albedo * (sheen * ao.diffuse_visibility + indirect * ao.occluded_fraction);
    }
    if (HAS_MATERIAL(MATERIAL_CLEARCOAT)) {
        vec3 coat_normal = bend_normal_to_viewer(surface.clearcoat_normal, bsdf.v);
        vec3 coat = ibl_specular(reflect(-bsdf.v, coat_normal), surface.clearcoat_roughness);
        radiance += bsdf.clearcoat_albedo * mix(indirect, coat, ao.specular_visibility);
    }
    return radiance;
}

#endif
