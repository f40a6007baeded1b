// The vertex shader of forward shading.
#include "interface/mesh_vertex.glsl"
#include "interface/forward_varyings.glsl"
#include "lib/shading.glsl"

// Gouraud shading (1971). Which side shows is known only later, so both are lit.
void light_vertex(Vertex vertex) {
    Bsdf bsdf;
    bsdf.v = toward_viewer(vertex.position);
    [[unroll]] for (int side = 0; side < 2; side++) {
        Surface surface = plain_surface(vertex.position, side == 0 ? vertex.normal : -vertex.normal);
        surface.shininess = FACTORS.shininess < 0.0 ? shininess_of(FACTORS.roughness, LIT_BY(LIGHTING_BLINN_PHONG)) : FACTORS.shininess;
        PhongLight light = direct_light(surface, bsdf, vec2(0.0), WITHOUT_CLUSTERS | AS_PHONG);
        vertex_light[3 * side] = light.ambient;
        vertex_light[3 * side + 1] = light.diffuse;
        vertex_light[3 * side + 2] = light.specular;
    }
}

void main() {
    Vertex vertex = place_vertex();
    if (LIT_BY(LIGHTING_PER_FACE)) first_corner = vertex.position;
    if (LIT_BY(LIGHTING_PER_VERTEX)) light_vertex(vertex);
}
