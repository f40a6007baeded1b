#version 450
// The vertex shader in front of a tessellation or geometry stage. It only transforms vertices to world space.
#define VARYING invariant out
#include "geometry_paths/attributes.glsl"

void main() {
    Vertex vertex = load_vertex();
    write_varyings(vertex);
    varying_position = vertex.position;
}
