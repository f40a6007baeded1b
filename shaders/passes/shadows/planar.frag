#version 450
// The light that a caster lets through, for the plane that receives its shadow.
#include "interface/mesh_fragment.glsl"

layout(push_constant) uniform Push {
    vec4 plane;
    // Only what lies between these heights over the plane is drawn.
    vec2 heights;
};

layout(location = 0) out vec4 visibility;

void main() {
    Surface surface = fragment_surface();
    float height = dot(plane, vec4(surface.position, 1.0));
    if (height < heights.x || height > heights.y) discard;
    visibility = vec4(clarity(surface));
}
