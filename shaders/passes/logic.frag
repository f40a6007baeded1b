#version 450
// The base colour as the display shows it, for logic operations on the finished picture.
#include "interface/mesh_fragment.glsl"
#include "lib/color.glsl"

layout(location = 0) out vec4 color;

void main() { color = vec4(srgb_encode(saturate(fragment_surface().base_color)), 1.0); }
