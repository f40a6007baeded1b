// Evaluates a punctual light (directional, point or spot) at a position, without shadows.
#ifndef LIB_LIGHT
#define LIB_LIGHT
#include "interface/lighting.glsl"
#include "lib/math.glsl"

struct IncidentLight {
    // The unit direction towards the light.
    vec3 l;
    // The irradiance on a surface that faces the light.
    vec3 irradiance;
    float angular_radius;
    // The light's ambient term in the Phong models.
    vec3 ambient;
};

IncidentLight incident_light(Light light, uint kind, vec3 position) {
    if (kind == LIGHT_DIRECTIONAL) return IncidentLight(-light.direction, light.intensity, light.radius, light.ambient);

    vec3 offset = light.position - position;
    float distance = max(length(offset), 1e-12);
    vec3 l = offset / distance;
    float attenuation_polynomial = dot(light.attenuation, vec3(1.0, distance, distance * distance));
    float falloff = min(1.0 / max(attenuation_polynomial, 1e-24), light.max_attenuation);
    // This is the range window that KHR_lights_punctual recommends.
    falloff *= saturate(1.0 - square(square(distance * light.inverse_range)));
    if (kind == LIGHT_SPOT) {
        float cosine = -dot(l, light.direction);
        falloff *= square(saturate(cosine * light.spot_ramp.x + light.spot_ramp.y))
            * pow(max(cosine, 1e-6), light.spot_exponent);
    }
    return IncidentLight(l, light.intensity * falloff, min(light.radius / distance, 1.0), light.ambient * falloff);
}

#endif
