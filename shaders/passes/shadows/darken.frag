#version 450

layout(location = 0) out vec4 visibility;

void main() { visibility = vec4(0.0); }
