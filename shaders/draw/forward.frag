#version 450
// The fragment shader of forward shading.
#include "draw/forward_fragment.glsl"

layout(location = 0) out vec4 color;

void main() { color = shade_fragment(); }
