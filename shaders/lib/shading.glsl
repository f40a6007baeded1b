// All the light that a surface sends to the viewer, apart from what shows through it.
#ifndef LIB_SHADING
#define LIB_SHADING
#include "lib/environment_light.glsl"
#include "lib/light.glsl"
#include "lib/visibility.glsl"

// What a surface makes of one light. A shadow catcher only measures irradiance.
vec3 response(Surface surface, Bsdf bsdf, Incident incident) {
    if (HAS(FEATURE_SHADOW_CATCHER)) return incident.irradiance * saturate(dot(surface.normal, incident.l)) / PI;
    return incident.irradiance * scattered(surface, bsdf, incident.l, incident.source_radians);
}

vec3 direct_light(Surface surface, Bsdf bsdf, bool shadowed) {
    vec3 radiance = vec3(0.0);
    [[unroll]] for (uint index = 0u; index < MOST_KEY_LIGHTS; index++) {
        uint flags = bitfieldExtract(KEY_LIGHTS, int(index * BITS_PER_KEY_LIGHT), int(BITS_PER_KEY_LIGHT));
        if (flags != 0u) {
            Incident incident = incident_light(lighting.key_lights[index], flags & LIGHT_KIND_MASK, surface.position);
            radiance += response(surface, bsdf, incident) * (shadowed ? light_visibility(index, flags, surface) : 1.0);
        }
    }
    if (LIT_BY(LIGHTING_MORE_LIGHTS)) {
        for (uint index = 0u; index < lighting.more_light_count; index++) {
            Light light = more_lights.at[index];
            radiance += response(surface, bsdf, incident_light(light, light.kind, surface.position));
        }
    }
    return radiance;
}

vec3 shade(Surface surface, Bsdf bsdf, vec2 pixel) {
    vec3 radiance = bsdf.emitted + direct_light(surface, bsdf, true);
    if (LIT_BY(LIGHTING_ENVIRONMENT | LIGHTING_AMBIENT)) {
        radiance += environment_light(surface, bsdf, surroundings_visibility(surface, pixel, bsdf.n_v));
    }
    return radiance;
}

// The share of its light that the scene takes from a white floor.
float caught_shadow(Surface surface, Bsdf bsdf, vec2 pixel) {
    vec3 around = diffuse_radiance(surface.normal);
    float lit = luminance(direct_light(surface, bsdf, true) + around * surroundings_visibility(surface, pixel, bsdf.n_v).x);
    float open = luminance(direct_light(surface, bsdf, false) + around);
    return open > 0.0 ? saturate(1.0 - lit / open) : 0.0;
}

#endif
