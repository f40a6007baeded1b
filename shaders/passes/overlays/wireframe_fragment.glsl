// Draws an antialiased wireframe, by shading each fragment by its distance from the triangle's nearest edge (Baerentzen
// et al. 2006).
#include "interface/mesh_fragment.glsl"

layout(location = 7) in vec3 barycentrics;

layout(push_constant) uniform Push {
    vec3 line_color;
    float width_pixels;
};

layout(location = 0) out vec4 color;

void main() {
    // A barycentric is 0 on the opposite edge, so dividing it by its gradient gives that edge's distance in pixels.
    vec3 dx = dFdx(barycentrics), dy = dFdy(barycentrics);
    vec3 distances = barycentrics * inversesqrt(max(dx * dx + dy * dy, 1e-30));
    fragment_surface();
    color = vec4(line_color, 1.0) * saturate(0.5 * width_pixels + 0.5 + max_component(-distances));
}
