#version 450
// The mesh's normal and the roughness, for passes that work on screen.
#include "interface/mesh_fragment.glsl"

layout(location = 0) out vec4 normal_and_roughness;

void main() {
    Surface surface = fragment_surface();
    normal_and_roughness = vec4(surface.mesh_normal, surface.roughness);
}
