#version 450
// The prepass, which writes the mesh normal and the roughness for screen-space techniques.
#include "interface/mesh_fragment.glsl"

layout(location = 0) out vec4 normal_and_roughness;

void main() {
    Surface surface = fragment_surface();
    normal_and_roughness = vec4(surface.mesh_normal, surface.roughness);
}
