#version 450
// Inks a band along each triangle's edges.
#include "interface/mesh_fragment.glsl"

layout(location = 7) in vec3 corner_weights;

layout(push_constant) uniform Push {
    vec3 ink;
    float width_pixels;
};

layout(location = 0) out vec4 color;

void main() {
    // A weight is 0 on the opposite edge, so over its gradient it is the distance from that edge in pixels.
    vec3 dx = dFdx(corner_weights), dy = dFdy(corner_weights);
    vec3 distances = corner_weights * inversesqrt(max(dx * dx + dy * dy, 1e-30));
    fragment_surface();
    color = vec4(ink, 1.0) * saturate(0.5 * width_pixels + 0.5 + max_component(-distances));
}
