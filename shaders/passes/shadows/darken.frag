#version 450
// No light, wherever the stencil test lets it draw.

layout(location = 0) out vec4 visibility;

void main() { visibility = vec4(0.0); }
