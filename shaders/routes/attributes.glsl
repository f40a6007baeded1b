// Vertices as the vertex stage finds them.
#include "interface/vertex.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 tangent;
layout(location = 3) in vec2 first_uv;
layout(location = 4) in vec2 second_uv;
layout(location = 5) in vec4 color;
// Per instance: the rows of world_from_object, and its labels.
layout(location = 6) in vec4 world_x;
layout(location = 7) in vec4 world_y;
layout(location = 8) in vec4 world_z;
layout(location = 9) in vec2 labels;

Vertex next_vertex() {
    mat3 linear = mat3(world_x.xyz, world_y.xyz, world_z.xyz);
    mat3 cofactors = cofactors_of(linear);
    float determinant = dot(world_x.xyz, cofactors[0]);
    float handedness = determinant < 0.0 ? -1.0 : 1.0;
    return Vertex(vec4(position, 1.0) * mat3x4(world_x, world_y, world_z),
                  unit(normal * cofactors) * handedness,
                  vec4(unit(tangent.xyz * linear), tangent.w * handedness),
                  HAS(FEATURE_UVS) ? vec4(first_uv, READS(READS_SECOND_UV) ? second_uv : vec2(0.0)) : vec4(0.0),
                  color, pow(max(abs(determinant), 1e-36), 1.0 / 3.0), labels);
}
