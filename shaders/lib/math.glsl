// Constants and small vector functions that all shaders share.
#ifndef LIB_MATH
#define LIB_MATH
#extension GL_EXT_control_flow_attributes : require

const float PI = 3.14159265359;
// The golden ratio is phi = (1 + sqrt(5)) / 2. Multiples of 1 / phi, modulo 1, cover the unit interval evenly.
const float INVERSE_GOLDEN_RATIO = 0.618034;
// The golden angle is 1 - 1 / phi of a turn. Its multiples cover the circle evenly.
const float GOLDEN_ANGLE_TURNS = 0.381966;
const float GOLDEN_ANGLE_RADIANS = 2.39996;
// Radiance is clamped to this value, which is safely below 65504, the largest that a 16-bit float target can hold.
const float MAX_RADIANCE = 60000.0;

#define saturate(x) clamp(x, 0.0, 1.0)

float square(float x) { return x * x; }
float max_component(vec3 v) { return max(v.x, max(v.y, v.z)); }

// Like `?:`, but it never branches. The ray tracers need that: SwiftShader's compile time doubles with each two-armed
// branch along a loop's body.
uint select(bool condition, uint if_true, uint if_false) { return condition ? if_true : if_false; }
float select(bool condition, float if_true, float if_false) { return condition ? if_true : if_false; }
vec2 select(bool condition, vec2 if_true, vec2 if_false) { return condition ? if_true : if_false; }
vec3 select(bool condition, vec3 if_true, vec3 if_false) { return condition ? if_true : if_false; }

// The weights are those of Rec. 709, whose primaries sRGB shares.
float luminance(vec3 rgb) { return dot(rgb, vec3(0.2126, 0.7152, 0.0722)); }

// Normalises a vector, but returns zero instead of NaN for the zero vector.
vec3 normalize_or_zero(vec3 v) { return v * inversesqrt(max(dot(v, v), 1e-36)); }

// This tests the exponent's bits, because a compiler may assume that no float is NaN or infinite, and drop isnan.
bool is_finite(vec3 v) {
    const uint EXPONENT_BITS = 0x7f800000u;
    return !any(equal(floatBitsToUint(v) & EXPONENT_BITS, uvec3(EXPONENT_BITS)));
}

// Returns the inverse transpose times the determinant. It transforms normals, and exists even for a singular matrix.
mat3 cofactor_matrix(mat3 m) { return mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])); }

// Orders points without arithmetic, so that two triangles can process their shared edge identically, bit for bit.
bool lexicographic_less(vec3 a, vec3 b) { return a.x != b.x ? a.x < b.x : a.y != b.y ? a.y < b.y : a.z < b.z; }

// Returns an orthonormal basis whose third column is the unit vector `n` (Duff et al. 2017).
mat3 tangent_frame(vec3 n) {
    float side = n.z < 0.0 ? -1.0 : 1.0;
    float a = -1.0 / (side + n.z);
    float b = n.x * n.y * a;
    return mat3(vec3(1.0 + side * n.x * n.x * a, side * b, -side * n.x), vec3(b, side + n.y * n.y * a, -n.y), n);
}

#endif
