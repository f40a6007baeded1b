#version 450
// Draws the lines of bounding volumes in orange.

layout(location = 0) out vec4 color;

void main() { color = vec4(1.0, 0.35, 0.0, 1.0); }
