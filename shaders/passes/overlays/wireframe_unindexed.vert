#version 450
// The vertex shader of the wireframe overlay on a device with no geometry shaders. The mesh is stored unindexed, so a
// vertex's index tells its corner.
#include "interface/mesh_vertex.glsl"

layout(location = 7) out vec3 barycentrics;

void main() {
    transform_vertex();
#if !defined(main)
    barycentrics = vec3(equal(ivec3(gl_VertexIndex % 3), ivec3(0, 1, 2)));
#endif
}
