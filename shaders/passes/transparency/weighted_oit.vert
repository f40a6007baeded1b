#version 450
// The vertex shader of weighted blended OIT, which is the same as that of forward shading.
#include "draw/forward_vertex.glsl"
