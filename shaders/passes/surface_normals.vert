#version 450
#include "interface/mesh_vertex.glsl"

void main() { place_vertex(); }
