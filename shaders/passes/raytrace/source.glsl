// Shadow rays toward directional, spot and point lights.
#ifndef RAYTRACE_SOURCE
#define RAYTRACE_SOURCE
#include "passes/raytrace/traverse.glsl"

vec2 point_in_disc(vec2 random) {
    return sqrt(random.x) * vec2(cos(2.0 * PI * random.y), sin(2.0 * PI * random.y));
}

// To a point of a light, which is a disc that faces the origin. A distant light's centre is a direction.
Ray ray_to_disc(vec3 origin, vec3 centre, bool is_distant, float radius, vec2 random) {
    vec3 offset = is_distant ? centre : centre - origin;
    offset += mat2x3(frame_around(unit(offset))) * point_in_disc(random) * radius;
    // Stopping short lets a light lie in a wall and still shine.
    return ray_from(origin, unit(offset), is_distant ? ENDLESS : 0.9999 * length(offset));
}

#endif
