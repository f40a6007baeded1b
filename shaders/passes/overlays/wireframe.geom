#version 450
// Passes each triangle through, and adds the barycentrics that wireframe.frag needs.
#include "geometry_paths/input_vertices.glsl"

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

layout(location = 7) out vec3 barycentrics;

invariant gl_Position;

void main() {
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        write_varyings(INPUT_VERTEX(corner));
        gl_Position = gl_in[corner].gl_Position;
        barycentrics = mat3(1.0)[corner];
        EmitVertex();
    }
}
