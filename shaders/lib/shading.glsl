// All the light that a surface sends to the viewer, apart from what shows through it.
#ifndef LIB_SHADING
#define LIB_SHADING
#include "lib/clusters.glsl"
#include "lib/environment_light.glsl"
#include "lib/phong.glsl"
#include "lib/slide.glsl"
#include "lib/visibility.glsl"

// Which lights a sum takes, and how.
const uint WITH_SHADOWS = 1u;
// For a point that may be off the screen, and so in no cluster.
const uint WITHOUT_CLUSTERS = 2u;
// The terms of the Phong models, whatever the model is.
const uint AS_PHONG = 4u;

// The physically based model has no separate terms: it adds finished radiance to `specular`.
void add_light(inout PhongLight sum, Surface surface, Bsdf bsdf, Light light, uint kind, float visibility, uint how) {
    Incident incident = incident_light(light, kind, surface.position);
    vec3 through = visibility * (LIT_BY(LIGHTING_SLIDES) ? projected_light(slides, light, surface.position) : vec3(1.0));
    if (IS_PHONG || (how & AS_PHONG) != 0u) {
        add_phong_light(sum, incident, through, surface.normal, bsdf.v, surface.shininess, LIT_BY(LIGHTING_BLINN_PHONG));
    } else {
        sum.specular += incident.irradiance * through * scattered(surface, bsdf, incident.l, incident.source_radians);
    }
}

PhongLight direct_light(Surface surface, Bsdf bsdf, vec2 pixel, uint how) {
    PhongLight sum = PhongLight(vec3(0.0), vec3(0.0), vec3(0.0));
    [[unroll]] for (uint index = 0u; index < KEY_LIGHT_COUNT; index++) {
        if (KEY_LIGHTS == 0u) break;
        if (key_light_flags(index) != 0u) {
            float visibility = (how & WITH_SHADOWS) != 0u ? light_visibility(index, surface, pixel) : 1.0;
            add_light(sum, surface, bsdf, lighting.key_lights[index], key_light_flags(index) & LIGHT_KIND_MASK, visibility, how);
        }
    }
    if (LIT_BY(LIGHTING_MORE_LIGHTS)) {
        uint cluster = cluster_at(lighting.grid, pixel, distance_of(surface.position));
        uint listed = (how & WITHOUT_CLUSTERS) != 0u ? lighting.grid.words : clusters.words[cluster];
        bool takes_all = listed >= lighting.grid.words;
        for (uint entry = 0u; entry < (takes_all ? lighting.more_light_count : listed); entry++) {
            Light light = more_lights.at[takes_all ? entry : clusters.words[cluster + 1u + entry]];
            add_light(sum, surface, bsdf, light, light.kind, 1.0, how);
        }
    }
    return sum;
}

// The Phong models know no environment, so its irradiance joins the diffuse term.
vec3 finish_phong(Surface surface, Bsdf bsdf, PhongLight light, vec2 pixel) {
    float open = openness_at(surface, pixel, bsdf.n_v).diffuse;
    light.ambient += lighting.ambient * open;
    if (LIT_BY(LIGHTING_ENVIRONMENT)) light.diffuse += (diffuse_radiance(surface.normal) - lighting.ambient) * open;
    return phong_color(surface, light);
}

vec3 shade(Surface surface, Bsdf bsdf, vec2 pixel) {
    if (IS_PHONG) surface = as_phong(surface, LIT_BY(LIGHTING_BLINN_PHONG));
    PhongLight direct = direct_light(surface, bsdf, pixel, WITH_SHADOWS);
    if (IS_PHONG) return finish_phong(surface, bsdf, direct, pixel);
    vec3 radiance = bsdf.emitted + direct.specular;
    if (LIT_BY(LIGHTING_ENVIRONMENT | LIGHTING_AMBIENT)) radiance += environment_light(surface, bsdf, openness_at(surface, pixel, bsdf.n_v));
    return radiance;
}

// The share of its light that the scene takes from a white floor.
float caught_shadow(Surface surface, Bsdf bsdf, vec2 pixel) {
    vec3 around = diffuse_radiance(surface.normal);
    vec3 lit = direct_light(surface, bsdf, pixel, AS_PHONG | WITH_SHADOWS).diffuse + around * openness_at(surface, pixel, bsdf.n_v).diffuse;
    float open = luminance(direct_light(surface, bsdf, pixel, AS_PHONG).diffuse + around);
    return open > 0.0 ? saturate(1.0 - luminance(lit) / open) : 0.0;
}

#endif
