#version 450
// At each corner: the normal in blue, the tangent in red and the bitangent in green.
#include "routes/relayed.glsl"

layout(triangles) in;
layout(line_strip, max_vertices = 18) out;

layout(push_constant) uniform Push { float length_pixels; };

void main() {
    for (int corner = 0; corner < 3; corner++) {
        Vertex vertex = RELAYED(corner);
        vec4 start = gl_in[corner].gl_Position;
        float reach = length_pixels * 2.0 * abs(view.view_from_upright_clip[1].y) * start.w / view.size_pixels.y;
        mat3 axes = mat3(vertex.tangent.xyz, cross(vertex.normal, vertex.tangent.xyz) * vertex.tangent.w, vertex.normal);
        for (int axis = HAS(FEATURE_TANGENTS) ? 0 : 2; axis < 3; axis++) {
            for (int end = 0; end < 2; end++) {
                // Lifted a little, or a tangent would fight with its surface for depth.
                vec3 offset = reach * (float(end) * axes[axis] + 0.05 * vertex.normal);
                write_varyings(vertex);
                varying_color = vec4(0.02 + 0.9 * mat3(1.0)[axis], 1.0);
                gl_Position = start + view.clip_from_world * vec4(offset, 0.0);
                EmitVertex();
            }
            EndPrimitive();
        }
    }
}
