// A mesh's vertex in world space, and the way out of any stage that makes them.
#ifndef INTERFACE_VERTEX
#define INTERFACE_VERTEX
#include "interface/features.glsl"
#include "interface/view.glsl"

struct Vertex {
    vec3 position;
    vec3 normal;
    vec4 tangent;
    vec4 uvs;
    vec4 color;
    // World units per unit of the mesh.
    float scale;
    // The node's id, and the object's place in the stage.
    vec2 labels;
};

#ifndef WITHOUT_VARYINGS
#ifndef VARYING
#define VARYING out
#endif
#include "interface/mesh_varyings.glsl"

void write_varyings(Vertex vertex) {
    if (!HAS(FEATURE_UNLIT) || HAS(FEATURE_CLIPPED)) varying_position = vertex.position;
    if (HAS(FEATURE_NORMALS)) varying_normal = vertex.normal;
    if (HAS(FEATURE_TANGENTS)) varying_tangent = vertex.tangent;
    if (MAPS != 0u) varying_uvs = vertex.uvs;
    if (HAS(FEATURE_COLORS)) varying_color = vertex.color;
    if (HAS(FEATURE_VOLUME)) varying_scale = vertex.scale;
    if (HAS(FEATURE_LABELS)) varying_labels = vertex.labels;
}
#endif

#endif
