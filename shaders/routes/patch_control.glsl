#version 450
// Chooses how finely a patch is cut, or drops it. An edge's level depends only on its ends and the main camera, so
// neighbours agree on it, and so do shadow views.
#define WITHOUT_VARYINGS
#include "interface/material_set.glsl"
#include "routes/relayed.glsl"

layout(vertices = PATCH_VERTICES) out;

layout(location = 0) out vec3 out_positions[];
layout(location = 1) out vec3 out_normals[];
layout(location = 2) out vec4 out_tangents[];
layout(location = 3) out vec4 out_uvs[];
layout(location = 4) out vec4 out_colors[];
layout(location = 5) out float out_scales[];
layout(location = 6) flat out vec2 out_labels[];

// The highest odd level that every device has.
const float MOST_LEVEL = 63.0;

// By the size on the screen of the sphere around the edge, which does not shrink when the edge is seen end on.
float edge_level(vec3 from, vec3 to) {
    precise float parts = distance(from, to) * view.tessellation.x / max(mix(1.0, 0.5 * length(from + to), view.tessellation.y), 1e-20);
    return clamp(parts, 1.0, MOST_LEVEL);
}

bool may_be_seen(mat3 corners) {
    float longest = max(distance(corners[0], corners[1]), max(distance(corners[1], corners[2]), distance(corners[2], corners[0])));
    // Neither curved surface strays from its triangle by more than a third of an edge.
    float reach = (HAS(FEATURE_DISPLACED) ? abs(FACTORS.displacement) : 0.0) + (HAS(FEATURE_PN_TRIANGLES | FEATURE_PHONG_TESSELLATION) ? longest / 3.0 : 0.0);
    mat4 rows = transpose(view.clip_from_world);
    bool is_inside = true;
    [[unroll]] for (int side = 0; side < 4; side++) {
        vec4 plane = rows[3] + rows[side / 2] * (side % 2 == 0 ? 1.0 : -1.0);
        is_inside = is_inside && max_component(plane.xyz * corners) + plane.w + reach * length(plane.xyz) >= 0.0;
    }
    return is_inside;
}

void main() {
    Vertex vertex = RELAYED(gl_InvocationID);
    out_positions[gl_InvocationID] = vertex.position;
    out_normals[gl_InvocationID] = vertex.normal;
    out_tangents[gl_InvocationID] = vertex.tangent;
    out_uvs[gl_InvocationID] = vertex.uvs;
    out_colors[gl_InvocationID] = vertex.color;
    out_scales[gl_InvocationID] = vertex.scale;
    out_labels[gl_InvocationID] = vertex.labels;
    if (gl_InvocationID != 0) return;

    mat3 corners = mat3(positions[0], positions[1], positions[2]);
    vec3 levels = vec3(edge_level(corners[1], corners[2]), edge_level(corners[2], corners[0]), edge_level(corners[0], corners[1]));
    if (!may_be_seen(corners)) levels = vec3(0.0);
    gl_TessLevelOuter[0] = levels.x;
    gl_TessLevelOuter[1] = levels.y;
    gl_TessLevelOuter[2] = levels.z;
    gl_TessLevelInner[0] = max_component(levels);
}
