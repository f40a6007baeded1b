// A mesh vertex in world space, and the function that writes it to the varyings of any pre-rasterisation stage.
#ifndef INTERFACE_VERTEX
#define INTERFACE_VERTEX
#include "interface/geometry_key.glsl"
#include "interface/material_key.glsl"
#include "interface/vertex_key.glsl"
#include "interface/view.glsl"

struct Vertex {
    vec3 position;
    vec3 normal;
    vec4 tangent;
    vec4 uvs;
    vec4 color;
    // The scale from object space to world space.
    float scale;
    // The node's id, and the object's index in the render scene.
    vec2 ids;
};

#ifndef WITHOUT_VARYINGS
#ifndef VARYING
#define VARYING out
#endif
#include "interface/mesh_varyings.glsl"

void write_varyings(Vertex vertex) {
    if (!HAS_MATERIAL(MATERIAL_UNLIT) || HAS_GEOMETRY(GEOMETRY_CLIPPED)) varying_position = vertex.position;
    if (HAS_VERTEX(VERTEX_NORMALS)) varying_normal = vertex.normal;
    if (HAS_VERTEX(VERTEX_TANGENTS)) varying_tangent = vertex.tangent;
    if (MAPS != 0u) varying_uvs = vertex.uvs;
    if (HAS_VERTEX(VERTEX_COLORS)) varying_color = vertex.color;
    if (HAS_MATERIAL(MATERIAL_VOLUME)) varying_scale = vertex.scale;
    if (HAS_VERTEX(VERTEX_INSTANCE_IDS)) varying_ids = vertex.ids;
}
#endif

#endif
