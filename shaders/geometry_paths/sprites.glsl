// The geometry stage for point sprites. It expands each point into a disc that faces the viewer.
#include "geometry_paths/input_vertices.glsl"
#include "geometry_paths/point_strip.glsl"

layout(points) in;
layout(triangle_strip, max_vertices = DISC_VERTICES) out;

invariant gl_Position;

void main() {
    generated_vertex = INPUT_VERTEX(0);
    for (int vertex = 0; vertex < int(DISC_VERTICES); vertex++) {
        vertex_main();
        gl_Position.xy += point_strip_offset(vertex, gl_Position.w);
        EmitVertex();
    }
}
