#version 450
// Each invocation replays one particle from its birth, in steps of fixed length, so nothing is kept between frames.
#include "interface/particles.glsl"
#include "interface/view.glsl"

layout(local_size_x = 64) in;

layout(set = 3, binding = 0) uniform Emitter {
    layout(offset = 16) vec3 position;
    float radius;
    vec3 velocity;
    float spread;
    vec3 acceleration;
    float turbulence;
    vec3 fire;
    // The share of a life that it burns for.
    float burn;
    vec4 smoke;
    // At birth and at death.
    vec2 radii;
    float lifetime;
    // How far the first particle is through its life, and which of its lives that is.
    float phase;
    uint generation;
    uint seed;
    uint first;
    uint count;
} emitter;
layout(set = 3, binding = 1) writeonly buffer Particles { Particle at[]; } particles;

const float STEPS_PER_LIFE = 48.0;

uint state;

// A permuted congruential generator (O'Neill 2014).
float random() {
    state = state * 747796405u + 2891336453u;
    uint word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
    return float(((word >> 22u) ^ word) >> 8u) * exp2(-24.0);
}

vec3 point_in_ball() {
    float z = 2.0 * random() - 1.0, angle = 2.0 * PI * random();
    return vec3(sqrt(1.0 - z * z) * vec2(cos(angle), sin(angle)), z) * pow(max(random(), 1e-9), 1.0 / 3.0);
}

// No component varies along its own axis, so the flow neither gathers nor thins the particles.
vec3 eddies(vec3 place, float turns) {
    return sin(place.yzx + 2.0 * PI * turns) + 0.5 * sin(2.3 * place.zxy - 4.0 * PI * turns);
}

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= emitter.count) return;
    float lives = emitter.phase + float(index) / float(emitter.count), age = fract(lives);
    state = index * 0x9e3779b1u ^ (emitter.generation + uint(lives)) * 0x85ebca6bu ^ emitter.seed * 0xc2b2ae35u;
    random();
    vec3 offset = emitter.radius * point_in_ball(), velocity = emitter.velocity + emitter.spread * point_in_ball();
    for (float done = 0.0; done < age * STEPS_PER_LIFE; done++) {
        float seconds = min(age * STEPS_PER_LIFE - done, 1.0) * emitter.lifetime / STEPS_PER_LIFE;
        vec3 wind = emitter.turbulence * eddies(offset / emitter.radii.y, emitter.phase - age + done / STEPS_PER_LIFE);
        offset += (velocity + wind * sqrt(done / STEPS_PER_LIFE) + 0.5 * emitter.acceleration * seconds) * seconds;
        velocity += emitter.acceleration * seconds;
    }
    float heat = saturate(1.0 - age / max(emitter.burn * (0.5 + 0.5 * random()), 1e-6));
    // As a flame cools, blue fades first and red last.
    vec3 glow = emitter.fire * pow(vec3(max(heat, 1e-6)), vec3(1.0, 2.0, 3.0)) * saturate(8.0 * (1.0 - heat));
    float opacity = emitter.smoke.a * smoothstep(0.4 * emitter.burn, emitter.burn + 0.05, age) * square(1.0 - age);
    float radius = mix(emitter.radii.x, emitter.radii.y, age);
    particles.at[emitter.first + index] = Particle(emitter.position + offset, radius, glow, 2.0 * PI * (random() + age * (random() - 0.5)), vec4(emitter.smoke.rgb, opacity));
}
