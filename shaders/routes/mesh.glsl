#version 450
// The vertex stage of every mesh program that has none of its own.
#include "interface/mesh_vertex.glsl"

void main() { place_vertex(); }
