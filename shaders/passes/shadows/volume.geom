#version 450
// Extrudes each triangle into its shadow volume.
#include "passes/shadows/volume.glsl"

layout(triangles_adjacency) in;
layout(triangle_strip, max_vertices = 18) out;

layout(location = 0) in vec3 corners[];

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
    if (!has_far_cap()) return;
    emit(far[0]);
    emit(side > 0.0 ? far[2] : far[1]);
    emit(side > 0.0 ? far[1] : far[2]);
}
