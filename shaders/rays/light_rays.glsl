// Builds shadow rays towards directional, spot and point lights.
#ifndef RAYS_LIGHT_RAYS
#define RAYS_LIGHT_RAYS
#include "rays/ray.glsl"

// A shadow ray covers only this fraction of the distance to its light, so that it does not hit the emitter itself, or
// a wall in which the light lies. The margin is empirical.
const float SHADOW_RAY_LENGTH_SCALE = 0.9999;

vec2 sample_uniform_disk(vec2 u) {
    return sqrt(u.x) * vec2(cos(2.0 * PI * u.y), sin(2.0 * PI * u.y));
}

// Returns a ray to a sampled point of a light, which is modelled as a disc that faces `origin`. For a directional
// light, `centre` is the direction towards it.
Ray ray_to_disk_light(vec3 origin, vec3 centre, bool is_directional, float radius, vec2 u) {
    vec3 offset = select(is_directional, centre, centre - origin);
    offset += mat2x3(tangent_frame(normalize_or_zero(offset))) * sample_uniform_disk(u) * radius;
    float t_max = select(is_directional, T_INFINITE, SHADOW_RAY_LENGTH_SCALE * length(offset));
    return make_ray(origin, normalize_or_zero(offset), t_max);
}

#endif
