#version 450
// One invocation per face sends each triangle to that face's layer, unless it lies wholly to one side.
#include "routes/relayed.glsl"

layout(triangles, invocations = 6) in;
layout(triangle_strip, max_vertices = 3) out;

layout(set = 3, binding = 0) uniform CubeFaces { layout(offset = 16) mat4 clip_from_world[6]; } faces;

void main() {
    mat3x4 clip = faces.clip_from_world[gl_InvocationID] * mat3x4(vec4(positions[0], 1.0), vec4(positions[1], 1.0), vec4(positions[2], 1.0));
    vec4 inside = vec4(-1.0);
    [[unroll]] for (int corner = 0; corner < 3; corner++) inside = max(inside, clip[corner].w + vec4(clip[corner].xy, -clip[corner].xy));
    if (any(lessThan(inside, vec4(0.0)))) return;
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        write_varyings(RELAYED(corner));
        gl_Position = clip[corner];
        gl_Layer = gl_InvocationID;
        EmitVertex();
    }
}
