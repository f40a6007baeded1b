// Vertices as a later stage finds them.
#ifndef ROUTES_RELAYED
#define ROUTES_RELAYED
#include "interface/vertex.glsl"

layout(location = 0) in vec3 positions[];
layout(location = 1) in vec3 normals[];
layout(location = 2) in vec4 tangents[];
layout(location = 3) in vec4 uvs[];
layout(location = 4) in vec4 colors[];
layout(location = 5) in float scales[];
layout(location = 6) flat in vec2 labels[];

// What the features leave out was never written.
#define RELAYED(index) Vertex(positions[index], HAS(FEATURE_NORMALS) ? normals[index] : vec3(0.0), \
    HAS(FEATURE_TANGENTS) ? tangents[index] : vec4(0.0), MAPS != 0u ? uvs[index] : vec4(0.0), \
    HAS(FEATURE_COLORS) ? colors[index] : vec4(1.0), HAS(FEATURE_VOLUME) ? scales[index] : 1.0, \
    HAS(FEATURE_LABELS) ? labels[index] : vec2(0.0))

Vertex between(Vertex a, Vertex b, Vertex c, vec3 weights) {
    return Vertex(mat3(a.position, b.position, c.position) * weights, unit(mat3(a.normal, b.normal, c.normal) * weights),
                  vec4(unit(mat3(a.tangent.xyz, b.tangent.xyz, c.tangent.xyz) * weights), a.tangent.w),
                  mat3x4(a.uvs, b.uvs, c.uvs) * weights, mat3x4(a.color, b.color, c.color) * weights, a.scale, a.labels);
}

#endif
