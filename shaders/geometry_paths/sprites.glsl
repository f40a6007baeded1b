// The geometry stage for point sprites. It expands each point into a disc that faces the viewer.
#include "geometry_paths/input_vertices.glsl"

const int SIDES = 12;

layout(points) in;
layout(triangle_strip, max_vertices = SIDES) out;

invariant gl_Position;

void main() {
    vec2 clip_per_unit = 1.0 / vec2(view.view_from_clip_no_oblique[0].x, -view.view_from_clip_no_oblique[1].y);
    generated_vertex = INPUT_VERTEX(0);
    for (int corner = 0; corner < SIDES; corner++) {
        // The triangle strip zigzags across the disc, so its vertices alternate between the two sides.
        float angle = 2.0 * PI * float((corner + 1) / 2) * (corner % 2 == 0 ? 1.0 : -1.0) / float(SIDES);
        vertex_main();
        vec2 radius = view.sprite_radius > 0.0 ? view.sprite_radius * clip_per_unit
                                               : view.sprite_size_pixels / view.size_pixels * gl_Position.w;
        gl_Position.xy += radius * vec2(cos(angle), sin(angle));
        EmitVertex();
    }
}
