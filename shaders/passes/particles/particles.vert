#version 450
// Generates a camera-facing billboard for each particle, in sorted order, and lights it.
#include "interface/particles.glsl"
#include "lib/shading.glsl"

layout(set = 3, binding = 0) readonly buffer Particles { Particle at[]; } particles;
layout(set = 3, binding = 1) readonly buffer Keys { uvec2 at[]; } keys;

// The offset within the billboard, from -1 to 1, and the particle's radius.
layout(location = 0) out vec3 offset_and_radius;
layout(location = 1) out vec3 position;
// The colour is premultiplied. Fire has colour but no alpha, so one blend state both adds fire and blends smoke.
layout(location = 2) flat out vec4 particle_color;

// This empirical limit leaves room for many particles to add up in a 16-bit float target.
const float MAX_PARTICLE_RADIANCE = 1000.0;

// Returns the radiance of white smoke. It is lit from every side, like the mean over a diffuse sphere, which receives
// a quarter of a light's irradiance.
vec3 smoke_light(vec3 centre) {
    vec3 light = 0.5 * (ibl_diffuse(vec3(0.0, 1.0, 0.0)) + ibl_diffuse(direction_to_viewer(centre)));
    [[unroll]] for (uint index = 0u; index < KEY_LIGHT_COUNT; index++) {
        if (key_light_flags(index) != 0u) {
            uint kind = key_light_flags(index) & LIGHT_KIND_BITS;
            light += incident_light(lighting.key_lights[index], kind, centre).irradiance / (4.0 * PI);
        }
    }
    return light;
}

void main() {
    Particle particle = particles.at[keys.at[gl_InstanceIndex].y];
    offset_and_radius = vec3(2.0 * vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) - 1.0, particle.radius);
    vec2 rotation = vec2(cos(particle.angle), sin(particle.angle));
    vec2 view_offset = mat2(rotation.x, rotation.y, -rotation.y, rotation.x) * offset_and_radius.xy * particle.radius;
    position = particle.position + vec3(view_offset, 0.0) * mat3(view.view_from_world);
    gl_Position = view.clip_from_world * vec4(position, 1.0);
    vec3 scattered = particle.smoke_color.rgb * smoke_light(particle.position) * particle.smoke_color.a;
    particle_color = vec4(min(particle.emissive + scattered, MAX_PARTICLE_RADIANCE), particle.smoke_color.a);
}
