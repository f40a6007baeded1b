#version 450
// Inks edges that the rasteriser draws as lines.
#include "interface/mesh_fragment.glsl"

layout(push_constant) uniform Push { vec3 ink; };

layout(location = 0) out vec4 color;

void main() {
    fragment_surface();
    color = vec4(ink, 1.0);
}
