// Curved surfaces through a triangle's corners, from their normals alone. Along an edge each depends only on its ends.
#ifndef LIB_CURVED_TRIANGLE
#define LIB_CURVED_TRIANGLE

// How far `point` is from the tangent plane at a corner.
vec3 drop_to_plane(vec3 corner, vec3 normal, vec3 point) { return -dot(point - corner, normal) * normal; }

// Phong tessellation (Boubekeur and Alexa 2008): the way from the flat triangle to a mean of its projections onto the
// corners' tangent planes. Half of it makes each edge the parabola that leaves its ends nearly along those planes.
vec3 phong_bulge(mat3 corners, mat3 normals, vec3 weights) {
    vec3 bulge = vec3(0.0);
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        [[unroll]] for (int other = 0; other < 3; other++) bulge += weights[corner] * weights[other] * drop_to_plane(corners[corner], normals[corner], corners[other]);
    }
    return 0.5 * bulge;
}

// PN triangles (Vlachos et al. 2001): the way to a cubic Bezier patch, whose control points along the edges lie in
// the tangent plane of the nearer corner.
vec3 pn_bulge(mat3 corners, mat3 normals, vec3 weights) {
    float middle = weights.x * weights.y * weights.z;
    vec3 bulge = vec3(0.0);
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        [[unroll]] for (int other = 0; other < 3; other++) {
            bulge += (weights[corner] * weights[corner] * weights[other] + 0.5 * middle) * drop_to_plane(corners[corner], normals[corner], corners[other]);
        }
    }
    return bulge;
}

#endif
