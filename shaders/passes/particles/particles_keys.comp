#version 450
// A key for each particle, to sort them by distance.
#include "interface/particles.glsl"
#include "interface/view.glsl"

layout(local_size_x = 64) in;

layout(set = 3, binding = 0) readonly buffer Particles { Particle at[]; } particles;
// In rising order these put the farthest first, and the padding last. The particle's index comes second.
layout(set = 3, binding = 1) writeonly buffer Keys { uvec2 at[]; } keys;

layout(push_constant) uniform Push { uint count; };

void main() {
    uint index = gl_GlobalInvocationID.x;
    keys.at[index] = uvec2(index < count ? ~floatBitsToUint(max(distance_of(particles.at[index].position), 1e-30)) : ~0u, index);
}
