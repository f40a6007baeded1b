#version 450
// Simulates the particles of one emitter. Each invocation integrates one particle from its birth, with a fixed time
// step, so no state is kept between frames. The shapes of the turbulence, flame and smoke curves are empirical.
#include "interface/particles.glsl"
#include "interface/view.glsl"

layout(local_size_x = 64) in;

layout(set = 3, binding = 0) uniform ParticleEmitter {
    layout(offset = 16) vec3 position;
    float radius;
    vec3 velocity;
    float spread;
    vec3 acceleration;
    float turbulence;
    vec3 fire;
    // The fraction of its lifetime for which a particle burns.
    float burn;
    vec4 smoke;
    // A particle's radius at birth and at death.
    vec2 radii;
    float lifetime;
    // The first particle's age as a fraction of its lifetime, and the number of times that it has been reborn.
    float phase;
    uint generation;
    uint seed;
    uint first;
    uint count;
} emitter;
layout(set = 3, binding = 1) writeonly buffer Particles { Particle at[]; } particles;

const float STEPS_PER_LIFE = 48.0;

uint rng_state;

// Returns a uniform number in [0, 1) from a permuted congruential generator (PCG, O'Neill 2014).
float next_random() {
    rng_state = rng_state * 747796405u + 2891336453u;
    uint word = ((rng_state >> ((rng_state >> 28u) + 4u)) ^ rng_state) * 277803737u;
    return float(((word >> 22u) ^ word) >> 8u) * exp2(-24.0);
}

vec3 sample_unit_ball() {
    float z = 2.0 * next_random() - 1.0;
    float angle = 2.0 * PI * next_random();
    return vec3(sqrt(1.0 - z * z) * vec2(cos(angle), sin(angle)), z) * pow(max(next_random(), 1e-9), 1.0 / 3.0);
}

// No component varies along its own axis, so the field is divergence-free and does not clump the particles.
vec3 turbulence_field(vec3 position, float turns) {
    return sin(position.yzx + 2.0 * PI * turns) + 0.5 * sin(2.3 * position.zxy - 4.0 * PI * turns);
}

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= emitter.count) return;
    float lives = emitter.phase + float(index) / float(emitter.count);
    float age = fract(lives);
    // The multipliers are large odd constants from common hash functions, which decorrelate the three inputs.
    rng_state = index * 0x9e3779b1u ^ (emitter.generation + uint(lives)) * 0x85ebca6bu ^ emitter.seed * 0xc2b2ae35u;
    next_random();
    vec3 offset = emitter.radius * sample_unit_ball();
    vec3 velocity = emitter.velocity + emitter.spread * sample_unit_ball();
    for (float step_index = 0.0; step_index < age * STEPS_PER_LIFE; step_index++) {
        float seconds = min(age * STEPS_PER_LIFE - step_index, 1.0) * emitter.lifetime / STEPS_PER_LIFE;
        float turns = emitter.phase - age + step_index / STEPS_PER_LIFE;
        vec3 wind = emitter.turbulence * turbulence_field(offset / emitter.radii.y, turns);
        vec3 mean_velocity = velocity + wind * sqrt(step_index / STEPS_PER_LIFE) + 0.5 * emitter.acceleration * seconds;
        offset += mean_velocity * seconds;
        velocity += emitter.acceleration * seconds;
    }
    float heat = saturate(1.0 - age / max(emitter.burn * (0.5 + 0.5 * next_random()), 1e-6));
    // As a flame cools, blue fades first and red last.
    vec3 emissive = emitter.fire * pow(vec3(max(heat, 1e-6)), vec3(1.0, 2.0, 3.0)) * saturate(8.0 * (1.0 - heat));
    float opacity = emitter.smoke.a * smoothstep(0.4 * emitter.burn, emitter.burn + 0.05, age) * square(1.0 - age);
    float radius = mix(emitter.radii.x, emitter.radii.y, age);
    float angle = 2.0 * PI * (next_random() + age * (next_random() - 0.5));
    particles.at[emitter.first + index] =
        Particle(emitter.position + offset, radius, emissive, angle, vec4(emitter.smoke.rgb, opacity));
}
