// The input vertices of a tessellation or geometry stage, which the stage before it wrote in world space.
#ifndef GEOMETRY_PATHS_INPUT_VERTICES
#define GEOMETRY_PATHS_INPUT_VERTICES
#include "interface/vertex.glsl"

layout(location = 0) in vec3 positions[];
layout(location = 1) in vec3 normals[];
layout(location = 2) in vec4 tangents[];
layout(location = 3) in vec4 uvs[];
layout(location = 4) in vec4 colors[];
layout(location = 5) in float scales[];
layout(location = 6) flat in vec2 ids[];

// An attribute that the pipeline's keys leave out was never written, so it gets a default value.
#define INPUT_VERTEX(index) Vertex( \
    positions[index], \
    HAS_VERTEX(VERTEX_NORMALS) ? normals[index] : vec3(0.0), \
    HAS_VERTEX(VERTEX_TANGENTS) ? tangents[index] : vec4(0.0), \
    MAPS != 0u ? uvs[index] : vec4(0.0), \
    HAS_VERTEX(VERTEX_COLORS) ? colors[index] : vec4(1.0), \
    HAS_MATERIAL(MATERIAL_VOLUME) ? scales[index] : 1.0, \
    HAS_VERTEX(VERTEX_INSTANCE_IDS) ? ids[index] : vec2(0.0))

Vertex interpolate_vertex(Vertex a, Vertex b, Vertex c, vec3 barycentrics) {
    return Vertex(mat3(a.position, b.position, c.position) * barycentrics,
                  normalize_or_zero(mat3(a.normal, b.normal, c.normal) * barycentrics),
                  vec4(normalize_or_zero(mat3(a.tangent.xyz, b.tangent.xyz, c.tangent.xyz) * barycentrics),
                       a.tangent.w),
                  mat3x4(a.uvs, b.uvs, c.uvs) * barycentrics,
                  mat3x4(a.color, b.color, c.color) * barycentrics,
                  a.scale, a.ids);
}

#endif
