#version 450
// Writes a key for each particle, by which the particles are sorted from back to front.
#include "interface/particles.glsl"
#include "interface/view.glsl"

layout(local_size_x = 64) in;

layout(set = 3, binding = 0) readonly buffer Particles { Particle at[]; } particles;
// The x component is the key and y is the particle's index. In ascending order, the farthest particle comes first and
// the padding comes last.
layout(set = 3, binding = 1) writeonly buffer Keys { uvec2 at[]; } keys;

layout(push_constant) uniform Push { uint count; };

void main() {
    uint index = gl_GlobalInvocationID.x;
    // Positive floats are ordered like their bits, so inverting the bits reverses the order.
    uint key = index < count ? ~floatBitsToUint(max(view_depth(particles.at[index].position), 1e-30)) : ~0u;
    keys.at[index] = uvec2(key, index);
}
