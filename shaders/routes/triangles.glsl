// A geometry stage that cuts each triangle into four, or that runs once for each copy of it.
#include "lib/curved_triangle.glsl"
#include "routes/relayed.glsl"

layout(triangles) in;
#if defined(ROUTE_COPIED)
    layout(invocations = MOST_COPIES) in;
#endif
layout(triangle_strip, max_vertices = 12) out;

invariant gl_Position;

// Which corner of its triangle `made` is.
int made_corner;

void emit(vec3 weights, int corner) {
    Vertex a = RELAYED(0), b = RELAYED(1), c = RELAYED(2);
    made = between(a, b, c, weights);
    if (HAS(FEATURE_SUBDIVIDED)) made.position += pn_bulge(mat3(a.position, b.position, c.position), mat3(a.normal, b.normal, c.normal), weights);
    if (HAS(FEATURE_COPIED)) made.position += float(gl_InvocationID) * (FACTORS.copy_step.xyz + FACTORS.copy_step.w * made.normal);
    made_corner = corner;
    vertex_main();
    EmitVertex();
}

void main() {
    if (HAS(FEATURE_COPIED) && uint(gl_InvocationID) >= FACTORS.copy_count) return;
    mat3 corners = mat3(1.0);
    for (int part = 0; part < (HAS(FEATURE_SUBDIVIDED) ? 4 : 1); part++) {
        for (int corner = 0; corner < 3; corner++) {
            // Three parts are the triangle halved toward one corner. The fourth lies between them.
            vec3 part_weights = 0.5 * (part < 3 ? corners[corner] + corners[part] : 1.0 - corners[corner]);
            emit(HAS(FEATURE_SUBDIVIDED) ? part_weights : corners[corner], corner);
        }
        EndPrimitive();
    }
}
