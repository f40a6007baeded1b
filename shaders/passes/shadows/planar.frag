#version 450
// Draws a caster that has been flattened onto the plane of a planar shadow, and writes the light that it lets through.
#include "interface/mesh_fragment.glsl"

layout(push_constant) uniform Push {
    vec4 plane;
    // Only the parts of a caster between these two heights above the plane are drawn.
    vec2 heights;
};

layout(location = 0) out vec4 visibility;

void main() {
    Surface surface = fragment_surface();
    float height = dot(plane, vec4(surface.position, 1.0));
    if (height < heights.x || height > heights.y) discard;
    visibility = vec4(shadow_transmittance(surface));
}
