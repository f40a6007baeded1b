#version 450
// A square that faces the camera for each particle, in sorted order.
#include "interface/particles.glsl"
#include "lib/shading.glsl"

layout(set = 3, binding = 0) readonly buffer Particles { Particle at[]; } particles;
layout(set = 3, binding = 1) readonly buffer Keys { uvec2 at[]; } keys;

// From -1 to 1 across the puff, and the puff's radius.
layout(location = 0) out vec3 place;
layout(location = 1) out vec3 position;
// Premultiplied: fire has colour and no alpha, so one blend state both adds it and covers with smoke.
layout(location = 2) flat out vec4 paint;

// Smoke takes light from every side, as much as a ball does on average.
vec3 smoke_light(vec3 centre) {
    vec3 light = 0.5 * (diffuse_radiance(vec3(0.0, 1.0, 0.0)) + diffuse_radiance(toward_viewer(centre)));
    [[unroll]] for (uint index = 0u; index < KEY_LIGHT_COUNT; index++) {
        if (key_light_flags(index) != 0u) light += incident_light(lighting.key_lights[index], key_light_flags(index) & LIGHT_KIND_MASK, centre).irradiance / (4.0 * PI);
    }
    return light;
}

void main() {
    Particle particle = particles.at[keys.at[gl_InstanceIndex].y];
    place = vec3(2.0 * vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) - 1.0, particle.radius);
    vec2 turn = vec2(cos(particle.angle), sin(particle.angle));
    position = particle.position + vec3(mat2(turn.x, turn.y, -turn.y, turn.x) * place.xy * particle.radius, 0.0) * mat3(view.view_from_world);
    gl_Position = view.clip_from_world * vec4(position, 1.0);
    paint = vec4(min(particle.glow + particle.smoke.rgb * smoke_light(particle.position) * particle.smoke.a, 1000.0), particle.smoke.a);
}
