#version 450
#include "passes/forward_fragment.glsl"

layout(location = 0) out vec4 color;

void main() { color = shaded_fragment(); }
