#version 450
// The fragment shader of depth-only passes, such as shadow maps.
#include "draw/depth.glsl"
