// Curved surfaces through a triangle's vertices, built from their positions and normals. Along an edge each surface
// depends only on the edge's two ends, so adjacent triangles meet without cracks.
#ifndef LIB_CURVED_TRIANGLE
#define LIB_CURVED_TRIANGLE

// Returns the vector from `point` to its projection onto the tangent plane of a vertex.
vec3 offset_to_tangent_plane(vec3 vertex, vec3 normal, vec3 point) { return -dot(point - vertex, normal) * normal; }

// Returns the offset from the flat triangle to its Phong tessellation (Boubekeur and Alexa 2008), which interpolates
// the projections onto the three tangent planes.
vec3 phong_tessellation_offset(mat3 positions, mat3 normals, vec3 barycentrics) {
    // With this shape factor, each edge is the parabola that leaves its ends nearly along their tangent planes.
    const float SHAPE_FACTOR = 0.5;
    vec3 offset = vec3(0.0);
    [[unroll]] for (int i = 0; i < 3; i++) {
        [[unroll]] for (int j = 0; j < 3; j++) {
            float weight = barycentrics[i] * barycentrics[j];
            offset += weight * offset_to_tangent_plane(positions[i], normals[i], positions[j]);
        }
    }
    return SHAPE_FACTOR * offset;
}

// Returns the offset from the flat triangle to its PN triangle (Vlachos et al. 2001), a cubic Bezier patch whose edge
// control points lie in the tangent plane of the nearer vertex.
vec3 pn_triangle_offset(mat3 positions, mat3 normals, vec3 barycentrics) {
    float centre_weight = barycentrics.x * barycentrics.y * barycentrics.z;
    vec3 offset = vec3(0.0);
    [[unroll]] for (int i = 0; i < 3; i++) {
        [[unroll]] for (int j = 0; j < 3; j++) {
            float weight = barycentrics[i] * barycentrics[i] * barycentrics[j] + 0.5 * centre_weight;
            offset += weight * offset_to_tangent_plane(positions[i], normals[i], positions[j]);
        }
    }
    return offset;
}

#endif
