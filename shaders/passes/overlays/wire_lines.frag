#version 450
// Draws a wireframe whose edges are rasterised as lines. fragment_surface discards the masked and clipped fragments.
#include "interface/mesh_fragment.glsl"

layout(push_constant) uniform Push { vec3 line_color; };

layout(location = 0) out vec4 color;

void main() {
    fragment_surface();
    color = vec4(line_color, 1.0);
}
