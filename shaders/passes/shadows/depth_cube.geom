#version 450
// Draws all six faces of a cube shadow map in one layered pass. One invocation per face sends the triangle to that
// face's layer, unless the triangle lies wholly outside one of the face's side planes.
#include "geometry_paths/input_vertices.glsl"

layout(triangles, invocations = 6) in;
layout(triangle_strip, max_vertices = 3) out;

layout(set = 3, binding = 0) uniform CubeFaces { layout(offset = 16) mat4 clip_from_world[6]; } faces;

void main() {
    mat3x4 clip = faces.clip_from_world[gl_InvocationID]
        * mat3x4(vec4(positions[0], 1.0), vec4(positions[1], 1.0), vec4(positions[2], 1.0));
    vec4 max_plane_distances = vec4(-1.0);
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        max_plane_distances = max(max_plane_distances, clip[corner].w + vec4(clip[corner].xy, -clip[corner].xy));
    }
    if (any(lessThan(max_plane_distances, vec4(0.0)))) return;
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        write_varyings(INPUT_VERTEX(corner));
        gl_Position = clip[corner];
        gl_Layer = gl_InvocationID;
        EmitVertex();
    }
}
