#version 450
// A soft puff, which fades where it nears a surface.
#include "interface/view.glsl"

layout(set = 3, binding = 2) uniform sampler2D depths;

layout(location = 0) in vec3 place;
layout(location = 1) in vec3 position;
layout(location = 2) flat in vec4 paint;

layout(location = 0) out vec4 color;

void main() {
    if (dot(view.clip_plane, vec4(position, 1.0)) < 0.0) discard;
    // Lumpy, so that a turning puff billows.
    float lumps = sin(4.0 * place.x + 2.0 * sin(3.0 * place.y)) * sin(4.5 * place.y + 1.0 + 1.5 * sin(3.5 * place.x));
    float density = square(saturate(1.0 - dot(place.xy, place.xy))) * (1.0 + 0.5 * lumps * length(place.xy));
    // Fading out before a surface hides the line where the flat puff would cut it.
    float depth = texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r;
    float radius = place.z;
    float surface_distance = -view_position_at(gl_FragCoord.xy / view.size_pixels, depth).z;
    float clearance = depth > 0.0 ? surface_distance - distance_of(position) : radius;
    color = paint * saturate(density) * saturate(clearance / radius);
}
