// Smooths and displaces a patch. Seams give the two sides of an edge different normals and coordinates, so a point on
// an edge takes the mean of both sides' answers, and a corner takes one leading vertex's (McDonald and Kilgard 2010).
#include "lib/curved_triangle.glsl"
#include "routes/relayed.glsl"

// Vulkan's patch domain has v running down, so this keeps each triangle's own winding.
layout(triangles, fractional_odd_spacing, cw) in;

invariant gl_Position;

vec3 surface_point(Vertex a, Vertex b, Vertex c, vec3 weights) {
    Vertex flat_point = between(a, b, c, weights);
    mat3 corners = mat3(a.position, b.position, c.position), corner_normals = mat3(a.normal, b.normal, c.normal);
    precise vec3 position = flat_point.position;
    if (HAS(FEATURE_PN_TRIANGLES)) position += pn_bulge(corners, corner_normals, weights);
    if (HAS(FEATURE_PHONG_TESSELLATION)) position += phong_bulge(corners, corner_normals, weights);
    if (HAS(FEATURE_DISPLACED)) position += flat_point.normal * FACTORS.displacement * textureLod(maps[MAP_HEIGHT], map_uv(MAP_HEIGHT, flat_point.uvs), 0.0).r;
    return position;
}

Vertex either(bool takes_second, Vertex first, Vertex second) { return takes_second ? second : first; }

#define ONE_OF(index, a, b, c) either(index == 2, either(index == 1, RELAYED(a), RELAYED(b)), RELAYED(c))

void main() {
    vec3 weights = gl_TessCoord;
    Vertex a = RELAYED(0), b = RELAYED(1), c = RELAYED(2);
    made = between(a, b, c, weights);
    Vertex other_a = a, other_b = b;
    if (max_component(weights) == 1.0) {
        int corner = weights.x == 1.0 ? 0 : weights.y == 1.0 ? 1 : 2;
        a = b = c = other_a = other_b = ONE_OF(corner, 9, 10, 11);
        weights = vec3(1.0, 0.0, 0.0);
    } else if (any(equal(weights, vec3(0.0)))) {
        // Both patches take the ends in the same order, so that they round alike.
        int edge = weights.z == 0.0 ? 0 : weights.x == 0.0 ? 1 : 2;
        vec2 along = edge == 0 ? weights.xy : edge == 1 ? weights.yz : weights.zx;
        Vertex from = ONE_OF(edge, 0, 1, 2), to = ONE_OF(edge, 1, 2, 0), other_from = ONE_OF(edge, 3, 5, 7), other_to = ONE_OF(edge, 4, 6, 8);
        bool swaps = precedes(to.position, from.position);
        a = either(swaps, from, to);
        b = c = either(swaps, to, from);
        other_a = either(swaps, other_from, other_to);
        other_b = either(swaps, other_to, other_from);
        weights = vec3(swaps ? along.yx : along, 0.0);
    }
    made.position = 0.5 * (surface_point(a, b, c, weights) + surface_point(other_a, other_b, c, weights));
    vertex_main();
}
