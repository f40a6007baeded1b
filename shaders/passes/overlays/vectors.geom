#version 450
// Draws the tangent frame at each vertex as lines: the tangent in red, the bitangent in green and the normal in blue.
#include "geometry_paths/input_vertices.glsl"

layout(triangles) in;
layout(line_strip, max_vertices = 18) out;

layout(push_constant) uniform Push { float length_pixels; };

// The lines are lifted along the normal by this fraction of their length, or a tangent would z-fight with its surface.
const float LIFT = 0.05;

void main() {
    for (int corner = 0; corner < 3; corner++) {
        Vertex vertex = INPUT_VERTEX(corner);
        vec4 start = gl_in[corner].gl_Position;
        float line_length =
            length_pixels * 2.0 * abs(view.view_from_clip_no_oblique[1].y) * start.w / view.size_pixels.y;
        vec3 bitangent = cross(vertex.normal, vertex.tangent.xyz) * vertex.tangent.w;
        mat3 axes = mat3(vertex.tangent.xyz, bitangent, vertex.normal);
        for (int axis = HAS_VERTEX(VERTEX_TANGENTS) ? 0 : 2; axis < 3; axis++) {
            for (int end = 0; end < 2; end++) {
                vec3 offset = line_length * (float(end) * axes[axis] + LIFT * vertex.normal);
                write_varyings(vertex);
                varying_color = vec4(0.02 + 0.9 * mat3(1.0)[axis], 1.0);
                gl_Position = start + view.clip_from_world * vec4(offset, 0.0);
                EmitVertex();
            }
            EndPrimitive();
        }
    }
}
