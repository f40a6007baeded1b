// The shape of stencil shadow volumes. Each triangle is a two-sided caster with a closed volume of its own. A side quad
// is left out only where it would cancel that of the adjacent triangle, so the stencil count is right for any mesh,
// even an open or non-manifold one.
#include "interface/view.glsl"

layout(constant_id = 0) const bool CAPPED = false;

layout(push_constant) uniform Push {
    // The light's position (w = 1), or the direction towards it (w = 0).
    vec4 light;
    // The length of the extrusion under a parallel projection, which cannot draw points at infinity.
    float extrusion_distance;
    // The width of a pixel in world units. In perspective, it is the width at unit distance.
    float pixel_width;
};

// Sorts two vertices. A swap reverses the triangle's winding, so it negates `side`.
void sort_pair(inout vec3 a, inout vec3 b, inout float side) {
    if (!lexicographic_less(b, a)) return;
    vec3 first = b;
    b = a;
    a = first;
    side = -side;
}

// Returns 1 if the triangle faces the light, -1 if it does not, and 0 if two vertices coincide. The two triangles at an
// edge must get the same results for each other, so the vertices are sorted before any rounding happens.
float light_facing(vec3 a, vec3 b, vec3 c) {
    float side = a == b || b == c || c == a ? 0.0 : 1.0;
    sort_pair(a, b, side);
    sort_pair(b, c, side);
    sort_pair(a, b, side);
    precise float signed_volume = dot(cross(b - a, c - a), light.xyz - light.w * a);
    return signed_volume > 0.0 ? side : -side;
}

vec3 light_direction_at(vec3 corner) {
    return normalize_or_zero(light.w * corner - light.xyz);
}

// The near cap lies half a pixel behind the caster, so that the caster does not shadow its own lit side.
vec4 near_cap_position(vec3 corner) {
    float bias = 0.5 * pixel_width * mix(1.0, length(corner - view.eye.xyz), view.eye.w);
    precise vec4 clip = view.clip_from_world * vec4(corner + light_direction_at(corner) * bias, 1.0);
    return clip;
}

vec4 far_cap_position(vec3 corner) {
    precise vec4 clip = view.clip_from_world * (view.eye.w == 0.0
        ? vec4(corner + light_direction_at(corner) * extrusion_distance, 1.0)
        : vec4(light_direction_at(corner), 0.0));
    return clip;
}

// A directional light's rays all meet in one point at infinity, so its volume needs no far cap.
bool has_far_cap() { return light.w != 0.0 || view.eye.w == 0.0; }
