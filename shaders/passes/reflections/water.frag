#version 450
// Water in one draw, with dual-source blending.
#include "passes/reflections/water.glsl"

layout(location = 0, index = 0) out vec4 source_color;
layout(location = 0, index = 1) out vec4 destination_factor;

void main() { shade_water(source_color, destination_factor); }
