// The body of the vertex shader that the forward pass and the OIT passes share.
#include "interface/mesh_vertex.glsl"
#include "interface/forward_varyings.glsl"
#include "lib/shading.glsl"

// Lights a vertex for Gouraud shading (1971). The visible side is not known before rasterisation, so both are lit.
void light_vertex(Vertex vertex) {
    Bsdf bsdf;
    bsdf.v = direction_to_viewer(vertex.position);
    [[unroll]] for (int side = 0; side < 2; side++) {
        Surface surface = default_surface(vertex.position, side == 0 ? vertex.normal : -vertex.normal);
        surface.shininess = FACTORS.shininess < 0.0
            ? roughness_to_shininess(FACTORS.roughness, HAS_LIGHTING(LIGHTING_BLINN_PHONG))
            : FACTORS.shininess;
        PhongLight light = direct_light(surface, bsdf, vec2(0.0), WITHOUT_CLUSTERS | AS_PHONG).phong;
        vertex_light[3 * side] = light.ambient;
        vertex_light[3 * side + 1] = light.diffuse;
        vertex_light[3 * side + 2] = light.specular;
    }
}

void main() {
    Vertex vertex = transform_vertex();
    if (HAS_LIGHTING(LIGHTING_PER_FACE)) provoking_position = vertex.position;
    if (HAS_LIGHTING(LIGHTING_PER_VERTEX)) light_vertex(vertex);
}
