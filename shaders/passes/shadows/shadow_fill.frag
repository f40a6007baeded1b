#version 450
// Writes zero visibility to the shadow mask wherever the stencil test passes.

layout(location = 0) out vec4 visibility;

void main() { visibility = vec4(0.0); }
