// How much of a light reaches a point, shadows aside.
#ifndef LIB_LIGHT
#define LIB_LIGHT
#include "interface/lighting.glsl"
#include "lib/math.glsl"

struct Incident {
    // Toward the light.
    vec3 l;
    // On a surface that faces the light.
    vec3 irradiance;
    float source_radians;
    vec3 ambient;
};

Incident incident_light(Light light, uint kind, vec3 position) {
    if (kind == LIGHT_DIRECTIONAL) return Incident(-light.direction, light.intensity, light.radius, light.ambient);

    vec3 offset = light.position - position;
    float distance = max(length(offset), 1e-12);
    vec3 l = offset / distance;
    float falloff = min(1.0 / max(dot(light.attenuation, vec3(1.0, distance, distance * distance)), 1e-24), light.most_attenuation);
    // The window that KHR_lights_punctual recommends.
    falloff *= saturate(1.0 - square(square(distance * light.inverse_range)));
    if (kind == LIGHT_SPOT) {
        float cosine = -dot(l, light.direction);
        falloff *= square(saturate(cosine * light.spot_ramp.x + light.spot_ramp.y)) * pow(max(cosine, 1e-6), light.spot_exponent);
    }
    return Incident(l, light.intensity * falloff, min(light.radius / distance, 1.0), light.ambient * falloff);
}

#endif
