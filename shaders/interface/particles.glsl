// The record of a particle, which the simulation writes and the sort and the draw read.
#ifndef INTERFACE_PARTICLES
#define INTERFACE_PARTICLES

// The number of keys that one workgroup sorts in shared memory.
const uint SORT_BLOCK = 256u;

struct Particle {
    vec3 position;
    float radius;
    // The emitted radiance, which is blended additively.
    vec3 emissive;
    float angle;
    // The albedo and opacity of the smoke, which is lit and alpha-blended.
    vec4 smoke_color;
};

#endif
