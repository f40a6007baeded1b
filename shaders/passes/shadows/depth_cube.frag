#version 450
// The fragment shader of the layered pass that draws all six faces of a cube shadow map.
#include "draw/depth.glsl"
