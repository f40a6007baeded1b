// The geometry stage that subdivides each triangle into four, or that runs once for each copy of the triangle.
#include "lib/curved_triangle.glsl"
#include "geometry_paths/input_vertices.glsl"

layout(triangles) in;
#if defined(GEOMETRY_PATH_COPIED)
    layout(invocations = MAX_COPIES) in;
#endif
layout(triangle_strip, max_vertices = 12) out;

invariant gl_Position;

// The index of generated_vertex within its triangle.
int generated_corner;

void emit_vertex(vec3 barycentrics, int corner) {
    Vertex a = INPUT_VERTEX(0), b = INPUT_VERTEX(1), c = INPUT_VERTEX(2);
    generated_vertex = interpolate_vertex(a, b, c, barycentrics);
    if (HAS_GEOMETRY(GEOMETRY_SUBDIVIDED)) {
        mat3 corners = mat3(a.position, b.position, c.position);
        generated_vertex.position += pn_triangle_offset(corners, mat3(a.normal, b.normal, c.normal), barycentrics);
    }
    if (HAS_GEOMETRY(GEOMETRY_COPIED)) {
        generated_vertex.position +=
            float(gl_InvocationID) * (FACTORS.copy_step.xyz + FACTORS.copy_step.w * generated_vertex.normal);
    }
    generated_corner = corner;
    vertex_main();
    EmitVertex();
}

void main() {
    if (HAS_GEOMETRY(GEOMETRY_COPIED) && uint(gl_InvocationID) >= FACTORS.copy_count) return;
    // The columns are the barycentrics of the three corners.
    mat3 corners = mat3(1.0);
    for (int part = 0; part < (HAS_GEOMETRY(GEOMETRY_SUBDIVIDED) ? 4 : 1); part++) {
        for (int corner = 0; corner < 3; corner++) {
            // Parts 0 to 2 are the triangle scaled by half towards one corner. Part 3 is the triangle between them.
            vec3 part_barycentrics = 0.5 * (part < 3 ? corners[corner] + corners[part] : 1.0 - corners[corner]);
            emit_vertex(HAS_GEOMETRY(GEOMETRY_SUBDIVIDED) ? part_barycentrics : corners[corner], corner);
        }
        EndPrimitive();
    }
}
