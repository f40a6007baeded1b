// The tessellation evaluation stage, which curves and displaces a patch. At a seam, the two sides of an edge have
// different normals and UVs. To avoid cracks, a point on an edge takes the mean of both sides' positions, and a corner
// takes the position of its dominant vertex (McDonald and Kilgard 2010). PATCH_VERTICES describes the patch's layout.
#include "lib/curved_triangle.glsl"
#include "geometry_paths/input_vertices.glsl"

// Vulkan's tessellation domain has its origin at the upper left, so `cw` preserves each triangle's winding.
layout(triangles, fractional_odd_spacing, cw) in;

invariant gl_Position;

vec3 tessellated_position(Vertex a, Vertex b, Vertex c, vec3 barycentrics) {
    Vertex flat_point = interpolate_vertex(a, b, c, barycentrics);
    mat3 corners = mat3(a.position, b.position, c.position);
    mat3 corner_normals = mat3(a.normal, b.normal, c.normal);
    precise vec3 position = flat_point.position;
    if (HAS_GEOMETRY(GEOMETRY_PN_TRIANGLES)) position += pn_triangle_offset(corners, corner_normals, barycentrics);
    if (HAS_GEOMETRY(GEOMETRY_PHONG_TESSELLATION)) {
        position += phong_tessellation_offset(corners, corner_normals, barycentrics);
    }
    if (HAS_GEOMETRY(GEOMETRY_DISPLACED)) position += flat_point.normal * displacement_at(flat_point.uvs);
    return position;
}

Vertex select_vertex(bool use_second, Vertex first, Vertex second) { return use_second ? second : first; }

// Selects the patch's vertex `a`, `b` or `c` for an `index` of 0, 1 or 2.
#define SELECT_INPUT(index, a, b, c) \
    select_vertex(index == 2, select_vertex(index == 1, INPUT_VERTEX(a), INPUT_VERTEX(b)), INPUT_VERTEX(c))

void main() {
    vec3 barycentrics = gl_TessCoord;
    Vertex a = INPUT_VERTEX(0), b = INPUT_VERTEX(1), c = INPUT_VERTEX(2);
    generated_vertex = interpolate_vertex(a, b, c, barycentrics);
    Vertex adjacent_a = a, adjacent_b = b;
    if (max_component(barycentrics) == 1.0) {
        // This is a corner, and vertices 9 to 11 are the corners' dominant vertices.
        int corner = barycentrics.x == 1.0 ? 0 : barycentrics.y == 1.0 ? 1 : 2;
        a = b = c = adjacent_a = adjacent_b = SELECT_INPUT(corner, 9, 10, 11);
        barycentrics = vec3(1.0, 0.0, 0.0);
    } else if (any(equal(barycentrics, vec3(0.0)))) {
        // This is on an edge, and vertices 3 to 8 are the ends of the edges in the adjacent triangles.
        int edge = barycentrics.z == 0.0 ? 0 : barycentrics.x == 0.0 ? 1 : 2;
        vec2 edge_weights = edge == 0 ? barycentrics.xy : edge == 1 ? barycentrics.yz : barycentrics.zx;
        Vertex from = SELECT_INPUT(edge, 0, 1, 2);
        Vertex to = SELECT_INPUT(edge, 1, 2, 0);
        Vertex adjacent_from = SELECT_INPUT(edge, 3, 5, 7);
        Vertex adjacent_to = SELECT_INPUT(edge, 4, 6, 8);
        // Both patches put the ends in the same order, so that they round identically.
        bool swap = lexicographic_less(to.position, from.position);
        a = select_vertex(swap, from, to);
        b = c = select_vertex(swap, to, from);
        adjacent_a = select_vertex(swap, adjacent_from, adjacent_to);
        adjacent_b = select_vertex(swap, adjacent_to, adjacent_from);
        barycentrics = vec3(swap ? edge_weights.yx : edge_weights, 0.0);
    }
    generated_vertex.position = 0.5
        * (tessellated_position(a, b, c, barycentrics) + tessellated_position(adjacent_a, adjacent_b, c, barycentrics));
    vertex_main();
}
