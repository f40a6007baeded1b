#version 450
// Extrudes stencil shadow volumes. Each triangle is a two-sided caster with a closed volume of its own. A side quad is
// left out only where it would cancel that of the adjacent triangle, so the stencil count is right for any mesh, even
// an open or non-manifold one.
#include "interface/view.glsl"

layout(triangles_adjacency) in;
layout(triangle_strip, max_vertices = 18) out;

layout(constant_id = 0) const bool CAPPED = false;

layout(push_constant) uniform Push {
    // The light's position (w = 1), or the direction towards it (w = 0).
    vec4 light;
    // The length of the extrusion under a parallel projection, which cannot draw points at infinity.
    float extrusion_distance;
    // The width of a pixel in world units. In perspective, it is the width at unit distance.
    float pixel_width;
};

layout(location = 0) in vec3 corners[];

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

void emit(vec4 position) {
    gl_Position = position;
    EmitVertex();
}

void main() {
    float side = light_facing(corners[0], corners[2], corners[4]);
    if (side == 0.0) return;
    vec4 near[3] = vec4[](near_cap_position(corners[0]), near_cap_position(corners[2]), near_cap_position(corners[4]));
    vec4 far[3] = vec4[](far_cap_position(corners[0]), far_cap_position(corners[2]), far_cap_position(corners[4]));
    [[unroll]] for (int edge = 0; edge < 3; edge++) {
        int next = (edge + 1) % 3;
        // For an edge with no adjacent triangle, the adjacency index repeats one of its ends, so light_facing is 0.
        if (light_facing(corners[2 * next], corners[2 * edge], corners[2 * edge + 1]) == side) continue;
        emit(side > 0.0 ? near[next] : near[edge]);
        emit(side > 0.0 ? near[edge] : near[next]);
        emit(side > 0.0 ? far[next] : far[edge]);
        emit(side > 0.0 ? far[edge] : far[next]);
        EndPrimitive();
    }
    if (!CAPPED) return;
    emit(near[0]);
    emit(side > 0.0 ? near[1] : near[2]);
    emit(side > 0.0 ? near[2] : near[1]);
    EndPrimitive();
    // A directional light's rays all meet in one point at infinity, so its volume needs no far cap.
    if (light.w == 0.0 && view.eye.w != 0.0) return;
    emit(far[0]);
    emit(side > 0.0 ? far[2] : far[1]);
    emit(side > 0.0 ? far[1] : far[2]);
}
