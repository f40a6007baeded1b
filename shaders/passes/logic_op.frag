#version 450
// Writes the sRGB-encoded base colour, which is the source of a logic operation on the finished picture.
#include "interface/mesh_fragment.glsl"
#include "lib/color.glsl"

layout(location = 0) out vec4 color;

void main() { color = vec4(srgb_encode(saturate(fragment_surface().base_color)), 1.0); }
