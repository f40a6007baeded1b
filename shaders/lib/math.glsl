#ifndef LIB_MATH
#define LIB_MATH
#extension GL_EXT_control_flow_attributes : require

const float PI = 3.14159265359;
// Safely below what a 16-bit float target can hold.
const float MOST_RADIANCE = 60000.0;

#define saturate(x) clamp(x, 0.0, 1.0)

float square(float x) { return x * x; }
float max_component(vec3 v) { return max(v.x, max(v.y, v.z)); }
float luminance(vec3 rgb) { return dot(rgb, vec3(0.2126, 0.7152, 0.0722)); }

// Like normalize, but zero stays zero instead of becoming NaN.
vec3 unit(vec3 v) { return v * inversesqrt(max(dot(v, v), 1e-36)); }

// The inverse transpose times the determinant. It carries normals, and exists even for a matrix that flattens.
mat3 cofactors_of(mat3 m) { return mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])); }

// An order of points that needs no arithmetic, so that two triangles can agree on their shared edge to the last bit.
bool precedes(vec3 a, vec3 b) { return a.x != b.x ? a.x < b.x : a.y != b.y ? a.y < b.y : a.z < b.z; }

// An orthonormal frame whose third axis is n (Duff et al. 2017).
mat3 frame_around(vec3 n) {
    float side = n.z < 0.0 ? -1.0 : 1.0;
    float a = -1.0 / (side + n.z);
    float b = n.x * n.y * a;
    return mat3(vec3(1.0 + side * n.x * n.x * a, side * b, -side * n.x), vec3(b, side + n.y * n.y * a, -n.y), n);
}

#endif
