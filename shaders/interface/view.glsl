// The point of view of one pass. World space here has its origin at the main camera, so that it fits in floats.
#ifndef INTERFACE_VIEW
#define INTERFACE_VIEW
#include "lib/math.glsl"

layout(set = 0, binding = 0) uniform View {
    layout(offset = 16) mat4 clip_from_world;
    mat4 view_from_clip;
    // The same, but never with an oblique near plane.
    mat4 view_from_upright_clip;
    mat4 view_from_world;
    // What lies on its negative side is not part of this view.
    vec4 clip_plane;
    // Where the world's origin is in the scene's own coordinates.
    vec3 origin;
    float seconds;
    // An edge that the main camera sees is cut into length * x / (y * distance + 1 - y) parts.
    vec2 tessellation;
    // In scene units. Where it is 0, the width in pixels counts.
    float sprite_radius;
    float sprite_size_pixels;
    // A point in perspective (w = 1). In a parallel view, the direction toward the viewer (w = 0).
    vec4 eye;
    vec2 size_pixels;
    float point_size_pixels;
    // The far plane's distance.
    float reach;
} view;

vec3 toward_viewer(vec3 world_position) {
    return unit(view.eye.xyz - view.eye.w * world_position);
}

// Along the view axis.
float distance_of(vec3 world_position) {
    return -(view.view_from_world * vec4(world_position, 1.0)).z;
}

vec3 view_position_at(vec2 uv, float depth) {
    vec4 position = view.view_from_clip * vec4(2.0 * uv - 1.0, depth, 1.0);
    return position.xyz / position.w;
}

// Some point before the camera on a pixel's ray: the greater `depth` is, the nearer.
vec3 view_position_along(vec2 uv, float depth) {
    vec4 position = view.view_from_upright_clip * vec4(2.0 * uv - 1.0, depth, 1.0);
    return position.xyz / position.w;
}

vec3 ray_direction(vec2 uv) {
    return view.eye.w == 0.0 ? -unit(view.eye.xyz) : unit(view_position_along(uv, 0.0) * mat3(view.view_from_world));
}

vec2 screen_uv(vec3 world_position) {
    vec4 clip = view.clip_from_world * vec4(world_position, 1.0);
    return 0.5 + 0.5 * clip.xy / max(clip.w, 1e-20);
}

vec3 world_position_at(vec2 uv, float depth) {
    return (view_position_at(uv, depth) - view.view_from_world[3].xyz) * mat3(view.view_from_world);
}

#endif
