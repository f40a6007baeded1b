#version 450
// Each triangle is a two-sided caster with a closed volume of its own. Only where two neighbours' walls would cancel
// are they left out, so the count is right for any mesh, however open or tangled.
#include "interface/view.glsl"

layout(triangles_adjacency) in;
layout(triangle_strip, max_vertices = 18) out;

layout(constant_id = 0) const bool CAPPED = false;

layout(push_constant) uniform Push {
    // A position (w = 1), or the direction toward the light (w = 0).
    vec4 light;
    // How far volumes reach in a parallel view, which has no points at infinity.
    float reach;
    // A pixel's width: at unit distance, in perspective.
    float pixel_width;
};

layout(location = 0) in vec3 corners[];

void order(inout vec3 a, inout vec3 b, inout float side) {
    if (!precedes(b, a)) return;
    vec3 first = b;
    b = a;
    a = first;
    side = -side;
}

// 1 if the triangle faces the light, -1 if not, 0 if it has no area. Both of an edge's triangles must get the same
// answer for each other, so the corners are sorted before any rounding happens.
float facing(vec3 a, vec3 b, vec3 c) {
    float side = a == b || b == c || c == a ? 0.0 : 1.0;
    order(a, b, side);
    order(b, c, side);
    order(a, b, side);
    precise float volume = dot(cross(b - a, c - a), light.xyz - light.w * a);
    return volume > 0.0 ? side : -side;
}

vec3 ray_through(vec3 corner) {
    return unit(light.w * corner - light.xyz);
}

// Half a pixel behind the caster, so that it does not shadow its own lit side.
vec4 near_end(vec3 corner) {
    float behind = 0.5 * pixel_width * mix(1.0, length(corner - view.eye.xyz), view.eye.w);
    precise vec4 clip = view.clip_from_world * vec4(corner + ray_through(corner) * behind, 1.0);
    return clip;
}

vec4 far_end(vec3 corner) {
    precise vec4 clip = view.clip_from_world * (view.eye.w == 0.0 ? vec4(corner + ray_through(corner) * reach, 1.0) : vec4(ray_through(corner), 0.0));
    return clip;
}

void emit(vec4 position) {
    gl_Position = position;
    EmitVertex();
}

void main() {
    float side = facing(corners[0], corners[2], corners[4]);
    if (side == 0.0) return;
    vec4 near[3] = vec4[](near_end(corners[0]), near_end(corners[2]), near_end(corners[4]));
    vec4 far[3] = vec4[](far_end(corners[0]), far_end(corners[2]), far_end(corners[4]));
    [[unroll]] for (int edge = 0; edge < 3; edge++) {
        int next = (edge + 1) % 3;
        // An edge without a neighbour names a corner of its own, which gives no area.
        if (facing(corners[2 * next], corners[2 * edge], corners[2 * edge + 1]) == side) continue;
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
    // A directional light's rays all meet in one point at infinity.
    if (light.w == 0.0 && view.eye.w != 0.0) return;
    emit(far[0]);
    emit(side > 0.0 ? far[2] : far[1]);
    emit(side > 0.0 ? far[1] : far[2]);
}
