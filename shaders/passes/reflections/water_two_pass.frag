#version 450
// Water without dual-source blending. The first draw multiplies the destination, and the second adds to it.
#include "passes/reflections/water.glsl"

layout(constant_id = 16) const bool IS_SECOND_PASS = false;

layout(location = 0) out vec4 color;

void main() {
    vec4 source_color, destination_factor;
    shade_water(source_color, destination_factor);
    color = IS_SECOND_PASS ? source_color : destination_factor;
}
