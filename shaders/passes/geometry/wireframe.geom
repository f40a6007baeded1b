#version 450
// Tells each fragment how near it is to its triangle's corners.
#include "routes/relayed.glsl"

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

layout(location = 7) out vec3 corner_weights;

invariant gl_Position;

void main() {
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        write_varyings(RELAYED(corner));
        gl_Position = gl_in[corner].gl_Position;
        corner_weights = mat3(1.0)[corner];
        EmitVertex();
    }
}
