#version 450
#include "interface/mesh_fragment.glsl"

layout(location = 0) out vec4 color;

void main() {
    fragment_surface();
    color = varying_color;
}
