#version 450
// The vertex shader of the wireframe overlay.
#include "interface/mesh_vertex.glsl"

// On these geometry paths this shader becomes the geometry stage and replaces wireframe.geom, so it must write the
// barycentrics itself.
#if defined(GEOMETRY_PATH_SUBDIVIDED) || defined(GEOMETRY_PATH_COPIED)
    layout(location = 7) out vec3 barycentrics;
    void main() {
        transform_vertex();
        barycentrics = mat3(1.0)[generated_corner];
    }
#else
    void main() { transform_vertex(); }
#endif
