#version 450
// The vertex shader that shades a peeled layer under multisampling.
#include "draw/forward_vertex.glsl"
