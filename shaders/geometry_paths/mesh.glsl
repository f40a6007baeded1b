#version 450
// The vertex shader of every mesh program that has none of its own.
#include "interface/mesh_vertex.glsl"

void main() { transform_vertex(); }
