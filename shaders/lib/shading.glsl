// Shades a rasterised surface: emission, punctual lights and IBL. The caller adds the background that it transmits.
#ifndef LIB_SHADING
#define LIB_SHADING
#include "lib/clusters.glsl"
#include "lib/ibl.glsl"
#include "lib/phong.glsl"
#include "lib/light_cookie.glsl"
#include "lib/shadows.glsl"

// These flags are the options of direct_light.
const uint WITHOUT_SHADOWS = 0u;
const uint WITH_SHADOWS = 1u;
// This loops over all lights, for a point that may be off the screen and so in no cluster.
const uint WITHOUT_CLUSTERS = 2u;
// This sums the Phong terms, whatever the pipeline's shading model is.
const uint AS_PHONG = 4u;

// The sum over the punctual lights. Only the field of the shading model in use is filled.
struct DirectLight {
    // The reflected radiance of the physically based model.
    vec3 radiance;
    PhongLight phong;
};

void add_light(
    inout DirectLight sum, Surface surface, Bsdf bsdf, Light light, uint kind, float visibility, uint options
) {
    IncidentLight incident = incident_light(light, kind, surface.position);
    vec3 transmittance = visibility
        * (HAS_LIGHTING(LIGHTING_COOKIES) ? sample_light_cookie(light_cookies, light, surface.position) : vec3(1.0));
    if (IS_PHONG || (options & AS_PHONG) != 0u) {
        add_phong_light(sum.phong, incident, transmittance, surface.normal, bsdf.v, surface.shininess,
                        HAS_LIGHTING(LIGHTING_BLINN_PHONG));
    } else {
        sum.radiance +=
            incident.irradiance * transmittance * bsdf_eval(surface, bsdf, incident.l, incident.angular_radius);
    }
}

// Sums the key lights, and the other lights in the pixel's cluster.
DirectLight direct_light(Surface surface, Bsdf bsdf, vec2 pixel, uint options) {
    DirectLight sum = DirectLight(vec3(0.0), PhongLight(vec3(0.0), vec3(0.0), vec3(0.0)));
    [[unroll]] for (uint index = 0u; index < KEY_LIGHT_COUNT; index++) {
        if (KEY_LIGHTS == 0u) break;
        if (key_light_flags(index) != 0u) {
            float visibility = (options & WITH_SHADOWS) != 0u ? light_visibility(index, surface, pixel) : 1.0;
            add_light(sum, surface, bsdf, lighting.key_lights[index], key_light_flags(index) & LIGHT_KIND_BITS,
                      visibility, options);
        }
    }
    if (HAS_LIGHTING(LIGHTING_EXTRA_LIGHTS)) {
        const float UNSHADOWED = 1.0;
        uint cluster = cluster_offset_at(lighting.grid, pixel, view_depth(surface.position));
        uint list_length = (options & WITHOUT_CLUSTERS) != 0u ? lighting.grid.words : clusters.words[cluster];
        bool uses_all_lights = list_length >= lighting.grid.words;
        for (uint entry = 0u; entry < (uses_all_lights ? lighting.extra_light_count : list_length); entry++) {
            Light light = extra_lights.at[uses_all_lights ? entry : clusters.words[cluster + 1u + entry]];
            add_light(sum, surface, bsdf, light, light.kind, UNSHADOWED, options);
        }
    }
    return sum;
}

// Adds the ambient light and the environment to the Phong terms, and returns the colour. The Phong models have no IBL,
// so the environment's irradiance is added to the diffuse term.
vec3 shade_phong(Surface surface, Bsdf bsdf, PhongLight light, vec2 pixel) {
    float visibility = ambient_occlusion_at(surface, pixel, bsdf.n_dot_v).diffuse_visibility;
    light.ambient += lighting.ambient * visibility;
    if (HAS_LIGHTING(LIGHTING_ENVIRONMENT)) {
        light.diffuse += (ibl_diffuse(surface.normal) - lighting.ambient) * visibility;
    }
    return phong_color(surface, light);
}

// Returns the radiance that the surface emits and reflects towards the viewer.
vec3 shade(Surface surface, Bsdf bsdf, vec2 pixel) {
    if (IS_PHONG) surface = to_phong_material(surface, HAS_LIGHTING(LIGHTING_BLINN_PHONG));
    DirectLight direct = direct_light(surface, bsdf, pixel, WITH_SHADOWS);
    if (IS_PHONG) return shade_phong(surface, bsdf, direct.phong, pixel);
    vec3 radiance = bsdf.emitted + direct.radiance;
    if (HAS_LIGHTING(LIGHTING_ENVIRONMENT | LIGHTING_AMBIENT)) {
        radiance += evaluate_ibl(surface, bsdf, ambient_occlusion_at(surface, pixel, bsdf.n_dot_v));
    }
    return radiance;
}

// Returns a shadow catcher's opacity: the fraction of light that shadows and AO remove from a white diffuse surface.
float shadow_catcher_opacity(Surface surface, Bsdf bsdf, vec2 pixel) {
    vec3 environment = ibl_diffuse(surface.normal);
    vec3 shadowed = direct_light(surface, bsdf, pixel, AS_PHONG | WITH_SHADOWS).phong.diffuse
        + environment * ambient_occlusion_at(surface, pixel, bsdf.n_dot_v).diffuse_visibility;
    float unshadowed = luminance(direct_light(surface, bsdf, pixel, AS_PHONG).phong.diffuse + environment);
    return unshadowed > 0.0 ? saturate(1.0 - luminance(shadowed) / unshadowed) : 0.0;
}

#endif
