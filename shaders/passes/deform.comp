#version 450
// Applies morph targets and then linear blend skinning to each vertex, as glTF defines them.
#include "lib/math.glsl"

layout(local_size_x = 128) in;

struct Joint {
    // The rows of object_from_rest.
    vec4 rows[3];
};

// A position is three floats. A normal or a tangent is four 16-bit SNORM values.
layout(set = 3, binding = 0) readonly buffer RestPositions { float at[]; } rest_positions;
layout(set = 3, binding = 1) readonly buffer RestNormals { uvec2 at[]; } rest_normals;
layout(set = 3, binding = 2) readonly buffer RestTangents { uvec2 at[]; } rest_tangents;
// For each set of influences and then each vertex, this holds four 16-bit joint indices and four float weights.
layout(set = 3, binding = 3) readonly buffer Influences { uint at[]; } influences;
// For each morph target and then each vertex, this holds the displacements of position, normal and tangent.
layout(set = 3, binding = 4) readonly buffer MorphTargets { float at[]; } morph_targets;
layout(set = 3, binding = 5) readonly buffer MorphWeights { float at[]; } morph_weights;
layout(set = 3, binding = 6) readonly buffer Joints { Joint at[]; } joints;
layout(set = 3, binding = 7) writeonly buffer Positions { float at[]; } positions;
layout(set = 3, binding = 8) writeonly buffer Normals { uvec2 at[]; } normals;
layout(set = 3, binding = 9) writeonly buffer Tangents { uvec2 at[]; } tangents;

layout(push_constant) uniform Push {
    uint vertex_count;
    uint target_count;
    uint influence_sets;
};

#define VEC3_AT(floats, index) \
    vec3(floats.at[3u * (index)], floats.at[3u * (index) + 1u], floats.at[3u * (index) + 2u])

vec4 unpack_snorm4(uvec2 bits) { return vec4(unpackSnorm2x16(bits.x), unpackSnorm2x16(bits.y)); }

uvec2 pack_direction(vec3 v, float w) {
    return uvec2(packSnorm2x16(normalize_or_zero(v).xy), packSnorm2x16(vec2(normalize_or_zero(v).z, w)));
}

// Returns the rows of a vertex's skin matrix, which is the weighted sum of its joint matrices.
mat3x4 skin_matrix_rows(uint vertex) {
    // Two words hold the joint indices, and four hold the weights.
    const uint WORDS_PER_SET = 6u;
    mat3x4 rows = mat3x4(0.0);
    for (uint slot = 0u; slot < 4u * influence_sets; slot++) {
        uint first = WORDS_PER_SET * (slot / 4u * vertex_count + vertex);
        uint index = bitfieldExtract(influences.at[first + slot % 4u / 2u], int(slot % 2u) * 16, 16);
        // A joint with zero weight may have any index, so the index is clamped.
        Joint joint = joints.at[min(index, uint(joints.at.length()) - 1u)];
        float weight = uintBitsToFloat(influences.at[first + 2u + slot % 4u]);
        rows += weight * mat3x4(joint.rows[0], joint.rows[1], joint.rows[2]);
    }
    return rows;
}

void main() {
    uint vertex = gl_GlobalInvocationID.x;
    if (vertex >= vertex_count) return;
    vec3 position = VEC3_AT(rest_positions, vertex);
    vec3 normal = unpack_snorm4(rest_normals.at[vertex]).xyz;
    vec4 tangent = unpack_snorm4(rest_tangents.at[vertex]);
    for (uint target = 0u; target < target_count; target++) {
        uint first = 3u * (target * vertex_count + vertex);
        position += morph_weights.at[target] * VEC3_AT(morph_targets, first);
        normal += morph_weights.at[target] * VEC3_AT(morph_targets, first + 1u);
        tangent.xyz += morph_weights.at[target] * VEC3_AT(morph_targets, first + 2u);
    }
    if (influence_sets > 0u) {
        mat3x4 rows = skin_matrix_rows(vertex);
        mat3 linear = mat3(rows);
        position = vec4(position, 1.0) * rows;
        normal = normal * cofactor_matrix(linear);
        tangent.xyz = tangent.xyz * linear;
    }
    for (uint axis = 0u; axis < 3u; axis++) positions.at[3u * vertex + axis] = position[axis];
    normals.at[vertex] = pack_direction(normal, 0.0);
    tangents.at[vertex] = pack_direction(tangent.xyz, tangent.w);
}
