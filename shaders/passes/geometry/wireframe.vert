#version 450
#include "interface/mesh_vertex.glsl"

// These routes bring a geometry stage that takes the place of this program's own.
#if defined(ROUTE_SUBDIVIDED) || defined(ROUTE_COPIED)
    layout(location = 7) out vec3 corner_weights;
    void main() {
        place_vertex();
        corner_weights = mat3(1.0)[made_corner];
    }
#else
    void main() { place_vertex(); }
#endif
