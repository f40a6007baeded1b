// The vertex input attributes of a mesh, and their transformation to world space.
#include "interface/material_set.glsl"
#include "interface/vertex.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 tangent;
layout(location = 3) in vec2 first_uv;
layout(location = 4) in vec2 second_uv;
layout(location = 5) in vec4 color;
// These are per instance: the rows of world_from_object, and the instance's ids.
layout(location = 6) in vec4 world_from_object_x;
layout(location = 7) in vec4 world_from_object_y;
layout(location = 8) in vec4 world_from_object_z;
layout(location = 9) in vec2 ids;

Vertex load_vertex() {
    mat3 linear = mat3(world_from_object_x.xyz, world_from_object_y.xyz, world_from_object_z.xyz);
    mat3 cofactors = cofactor_matrix(linear);
    float linear_determinant = dot(world_from_object_x.xyz, cofactors[0]);
    float handedness = linear_determinant < 0.0 ? -1.0 : 1.0;
    return Vertex(vec4(position, 1.0) * mat3x4(world_from_object_x, world_from_object_y, world_from_object_z),
                  normalize_or_zero(normal * cofactors) * handedness,
                  vec4(normalize_or_zero(tangent.xyz * linear), tangent.w * handedness),
                  HAS_VERTEX(VERTEX_UVS) ? vec4(first_uv, SECOND_UV_MAPS != 0u ? second_uv : vec2(0.0)) : vec4(0.0),
                  color,
                  pow(max(abs(linear_determinant), 1e-36), 1.0 / 3.0),
                  ids);
}
