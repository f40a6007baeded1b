#version 450
// Draws a soft particle: a round billboard that fades out where it nears the opaque scene.
#include "interface/view.glsl"

layout(set = 3, binding = 2) uniform sampler2D depths;

layout(location = 0) in vec3 offset_and_radius;
layout(location = 1) in vec3 position;
layout(location = 2) flat in vec4 particle_color;

layout(location = 0) out vec4 color;

void main() {
    if (dot(view.clip_plane, vec4(position, 1.0)) < 0.0) discard;
    vec2 offset = offset_and_radius.xy;
    // An arbitrary pattern of sines makes the disc uneven, so that a rotating particle seems to billow.
    float noise = sin(4.0 * offset.x + 2.0 * sin(3.0 * offset.y))
        * sin(4.5 * offset.y + 1.0 + 1.5 * sin(3.5 * offset.x));
    float opacity = square(saturate(1.0 - dot(offset, offset))) * (1.0 + 0.5 * noise * length(offset));
    // Fading out in front of a surface hides the line where the billboard would intersect it.
    float depth = texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r;
    float radius = offset_and_radius.z;
    float surface_distance = -view_position_from_depth(gl_FragCoord.xy / view.size_pixels, depth).z;
    float clearance = depth > 0.0 ? surface_distance - view_depth(position) : radius;
    color = particle_color * saturate(opacity) * saturate(clearance / radius);
}
