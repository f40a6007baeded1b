// The view descriptor set, and conversions between screen, view and world space. World space has its origin at the main
// camera, so that positions keep their precision in floats. Depth is reversed: 1 is the near plane and 0 the far plane.
#ifndef INTERFACE_VIEW
#define INTERFACE_VIEW
#include "lib/math.glsl"

layout(set = 0, binding = 0) uniform View {
    layout(offset = 16) mat4 clip_from_world;
    mat4 view_from_clip;
    // The same as view_from_clip, but never with an oblique near plane.
    mat4 view_from_clip_no_oblique;
    mat4 view_from_world;
    // Points on the negative side of this world-space plane are clipped.
    vec4 clip_plane;
    // The origin of world space, in scene coordinates.
    vec3 origin;
    float seconds;
    // An edge's tessellation level is length * x / (y * distance + 1 - y), with the distance from the main camera.
    vec2 tessellation;
    // The radius of point sprites in scene units. If it is 0, point_size_pixels applies.
    float sprite_radius;
    float point_size_pixels;
    // The camera's position (w = 1), or in a parallel projection the direction towards the viewer (w = 0).
    vec4 eye;
    vec2 size_pixels;
    // The view may be a tile of a larger picture. Otherwise the offset is zero, and the sizes are equal.
    vec2 tile_offset;
    vec2 picture_size_pixels;
    // The view depth of the far plane.
    float far_distance;
} view;

vec3 direction_to_viewer(vec3 world_position) {
    return normalize_or_zero(view.eye.xyz - view.eye.w * world_position);
}

// Returns the linear distance from the camera along the view axis.
float view_depth(vec3 world_position) {
    return -(view.view_from_world * vec4(world_position, 1.0)).z;
}

vec3 view_position_from_depth(vec2 uv, float depth) {
    vec4 position = view.view_from_clip * vec4(2.0 * uv - 1.0, depth, 1.0);
    return position.xyz / position.w;
}

// Returns a view-space point on the camera ray through `uv`. A greater `depth` gives a nearer point. Unlike
// view_position_from_depth, it ignores an oblique near plane, so the point is never behind the camera.
vec3 view_position_on_ray(vec2 uv, float depth) {
    vec4 position = view.view_from_clip_no_oblique * vec4(2.0 * uv - 1.0, depth, 1.0);
    return position.xyz / position.w;
}

vec3 camera_ray_direction(vec2 uv) {
    return view.eye.w == 0.0 ? -normalize_or_zero(view.eye.xyz)
                             : normalize_or_zero(view_position_on_ray(uv, 0.0) * mat3(view.view_from_world));
}

// Returns where a point lies in the whole picture.
vec2 picture_uv(vec3 world_position) {
    vec4 clip = view.clip_from_world * vec4(world_position, 1.0);
    vec2 pixel = (0.5 + 0.5 * clip.xy / max(clip.w, 1e-20)) * view.size_pixels;
    return (pixel + view.tile_offset) / view.picture_size_pixels;
}

vec3 world_position_from_depth(vec2 uv, float depth) {
    return (view_position_from_depth(uv, depth) - view.view_from_world[3].xyz) * mat3(view.view_from_world);
}

#endif
