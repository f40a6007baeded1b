#ifndef INTERFACE_PARTICLES
#define INTERFACE_PARTICLES

// Keys that one workgroup sorts in shared memory.
const uint SORT_BLOCK = 256u;

struct Particle {
    vec3 position;
    float radius;
    // Radiance, which is added.
    vec3 glow;
    float angle;
    // Lit, and blended by its alpha.
    vec4 smoke;
};

#endif
