#version 450
// The vertex shader of forward shading.
#include "draw/forward_vertex.glsl"
