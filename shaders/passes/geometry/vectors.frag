#version 450
// The colour that the line was given, wherever its surface is not cut away.
#include "interface/mesh_fragment.glsl"

layout(location = 0) out vec4 color;

void main() {
    fragment_surface();
    color = varying_color;
}
