// The triangle strip that a point is expanded into. It is a disc for a sprite, and otherwise a square of pixels.
#ifndef GEOMETRY_PATHS_POINT_STRIP
#define GEOMETRY_PATHS_POINT_STRIP
#include "interface/geometry_key.glsl"
#include "interface/view.glsl"

// Returns a vertex's clip-space offset from the point, whose clip-space w is given.
vec2 point_strip_offset(int vertex, float w) {
    vec2 radius = view.point_size_pixels / view.size_pixels * w;
    if (!HAS_GEOMETRY(GEOMETRY_SPRITES)) return radius * vec2(vertex < 2 ? 1.0 : -1.0, vertex % 2 == 0 ? 1.0 : -1.0);
    vec2 clip_per_unit = 1.0 / vec2(view.view_from_clip_no_oblique[0].x, -view.view_from_clip_no_oblique[1].y);
    // The strip zigzags across the disc, so its vertices alternate between the two sides.
    float angle = 2.0 * PI * float((vertex + 1) / 2) * (vertex % 2 == 0 ? 1.0 : -1.0) / float(DISC_VERTICES);
    return (view.sprite_radius > 0.0 ? view.sprite_radius * clip_per_unit : radius) * vec2(cos(angle), sin(angle));
}

#endif
