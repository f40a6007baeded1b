#version 450
// The vertex stage before tessellation or a geometry stage: it only moves vertices into world space.
#define VARYING invariant out
#include "routes/attributes.glsl"

void main() {
    Vertex vertex = next_vertex();
    write_varyings(vertex);
    varying_position = vertex.position;
}
