#version 450
// The tessellation control shader. It chooses a patch's tessellation levels, or culls the patch. An edge's level
// depends only on its ends and on the main camera, so adjacent patches agree on it, and so do shadow views.
#define WITHOUT_VARYINGS
#include "interface/material_set.glsl"
#include "geometry_paths/input_vertices.glsl"

layout(vertices = PATCH_VERTICES) out;

layout(location = 0) out vec3 out_positions[];
layout(location = 1) out vec3 out_normals[];
layout(location = 2) out vec4 out_tangents[];
layout(location = 3) out vec4 out_uvs[];
layout(location = 4) out vec4 out_colors[];
layout(location = 5) out float out_scales[];
layout(location = 6) flat out vec2 out_ids[];

// The level follows the projected size of the edge's bounding sphere, which does not shrink for an edge seen end on.
float edge_level(vec3 from, vec3 to) {
    precise float level = distance(from, to) * view.tessellation.x
        / max(mix(1.0, 0.5 * length(from + to), view.tessellation.y), 1e-20);
    return clamp(level, 1.0, float(MAX_TESSELLATION_LEVEL));
}

// Tests conservatively against the four side planes, allowing for displacement and curvature.
bool intersects_frustum(mat3 corners) {
    float longest_edge = max(distance(corners[0], corners[1]),
                             max(distance(corners[1], corners[2]), distance(corners[2], corners[0])));
    // Neither kind of curved triangle departs from the flat one by more than a third of an edge.
    float max_offset = (HAS_GEOMETRY(GEOMETRY_DISPLACED) ? abs(FACTORS.displacement) : 0.0)
        + (HAS_GEOMETRY(GEOMETRY_PN_TRIANGLES | GEOMETRY_PHONG_TESSELLATION) ? longest_edge / 3.0 : 0.0);
    mat4 rows = transpose(view.clip_from_world);
    bool is_inside = true;
    [[unroll]] for (int side = 0; side < 4; side++) {
        vec4 plane = rows[3] + rows[side / 2] * (side % 2 == 0 ? 1.0 : -1.0);
        is_inside = is_inside && max_component(plane.xyz * corners) + plane.w + max_offset * length(plane.xyz) >= 0.0;
    }
    return is_inside;
}

void main() {
    Vertex vertex = INPUT_VERTEX(gl_InvocationID);
    out_positions[gl_InvocationID] = vertex.position;
    out_normals[gl_InvocationID] = vertex.normal;
    out_tangents[gl_InvocationID] = vertex.tangent;
    out_uvs[gl_InvocationID] = vertex.uvs;
    out_colors[gl_InvocationID] = vertex.color;
    out_scales[gl_InvocationID] = vertex.scale;
    out_ids[gl_InvocationID] = vertex.ids;
    if (gl_InvocationID != 0) return;

    mat3 corners = mat3(positions[0], positions[1], positions[2]);
    vec3 levels = vec3(edge_level(corners[1], corners[2]),
                       edge_level(corners[2], corners[0]),
                       edge_level(corners[0], corners[1]));
    if (!intersects_frustum(corners)) levels = vec3(0.0);
    gl_TessLevelOuter[0] = levels.x;
    gl_TessLevelOuter[1] = levels.y;
    gl_TessLevelOuter[2] = levels.z;
    gl_TessLevelInner[0] = max_component(levels);
}
