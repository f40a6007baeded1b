#version 450
// Fills the target with one colour.

layout(push_constant) uniform Push { vec4 fill_color; };

layout(location = 0) out vec4 color;

void main() { color = fill_color; }
