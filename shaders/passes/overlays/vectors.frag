#version 450
// Draws the lines from vectors.geom in their own colour. fragment_surface discards those of masked or clipped surfaces.
#include "interface/mesh_fragment.glsl"

layout(location = 0) out vec4 color;

void main() {
    fragment_surface();
    color = varying_color;
}
