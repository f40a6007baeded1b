#version 450
// Applies morph targets and then linear blend skinning to each vertex, as glTF defines them.
#include "lib/math.glsl"

layout(local_size_x = 128) in;

// A device may bind as few as four storage buffers, so each of these holds several arrays.
// Positions of three floats, then normals and tangents of four 16-bit SNORM values.
layout(set = 3, binding = 0) readonly buffer Rest { uint at[]; } rest;
layout(set = 3, binding = 1) writeonly buffer Deformed { uint at[]; } deformed;
// For each set of influences and then each vertex: four 16-bit joint indices and four float weights. After those, for
// each morph target and then each vertex: the displacements of position, normal and tangent.
layout(set = 3, binding = 2) readonly buffer Deformers { uint at[]; } deformers;
// The three rows of each joint's object_from_rest, and then the morph weights.
layout(set = 3, binding = 3) readonly buffer DeformPose { vec4 at[]; } pose;

layout(push_constant) uniform Push {
    // The words at which the normals (x) and the tangents (y) begin.
    uvec2 rest_starts;
    uvec2 deformed_starts;
    // The word at which the morph targets begin.
    uint targets_start;
    uint vertex_count;
    uint target_count;
    uint joint_count;
    uint influence_sets;
};

#define UVEC2_AT(words, first) uvec2(words.at[first], words.at[(first) + 1u])
#define VEC3_AT(words, first) uintBitsToFloat(uvec3(UVEC2_AT(words, first), words.at[(first) + 2u]))

vec4 unpack_snorm4(uvec2 bits) { return vec4(unpackSnorm2x16(bits.x), unpackSnorm2x16(bits.y)); }

void store_direction(uint first, vec3 v, float w) {
    deformed.at[first] = packSnorm2x16(normalize_or_zero(v).xy);
    deformed.at[first + 1u] = packSnorm2x16(vec2(normalize_or_zero(v).z, w));
}

// Returns the rows of a vertex's skin matrix, which is the weighted sum of its joint matrices.
mat3x4 skin_matrix_rows(uint vertex) {
    // Two words hold the joint indices, and four hold the weights.
    const uint WORDS_PER_SET = 6u;
    mat3x4 rows = mat3x4(0.0);
    for (uint slot = 0u; slot < 4u * influence_sets; slot++) {
        uint first = WORDS_PER_SET * (slot / 4u * vertex_count + vertex);
        uint index = bitfieldExtract(deformers.at[first + slot % 4u / 2u], int(slot % 2u) * 16, 16);
        // A joint with zero weight may have any index, so the index is clamped.
        uint row = 3u * min(index, joint_count - 1u);
        float weight = uintBitsToFloat(deformers.at[first + 2u + slot % 4u]);
        rows += weight * mat3x4(pose.at[row], pose.at[row + 1u], pose.at[row + 2u]);
    }
    return rows;
}

void main() {
    uint vertex = gl_GlobalInvocationID.x;
    if (vertex >= vertex_count) return;
    vec3 position = VEC3_AT(rest, 3u * vertex);
    vec3 normal = unpack_snorm4(UVEC2_AT(rest, rest_starts.x + 2u * vertex)).xyz;
    vec4 tangent = unpack_snorm4(UVEC2_AT(rest, rest_starts.y + 2u * vertex));
    for (uint target = 0u; target < target_count; target++) {
        uint first = targets_start + 9u * (target * vertex_count + vertex);
        float weight = pose.at[3u * joint_count + target].x;
        position += weight * VEC3_AT(deformers, first);
        normal += weight * VEC3_AT(deformers, first + 3u);
        tangent.xyz += weight * VEC3_AT(deformers, first + 6u);
    }
    if (influence_sets > 0u) {
        mat3x4 rows = skin_matrix_rows(vertex);
        mat3 linear = mat3(rows);
        position = vec4(position, 1.0) * rows;
        normal = normal * cofactor_matrix(linear);
        tangent.xyz = tangent.xyz * linear;
    }
    for (uint axis = 0u; axis < 3u; axis++) deformed.at[3u * vertex + axis] = floatBitsToUint(position[axis]);
    store_direction(deformed_starts.x + 2u * vertex, normal, 0.0);
    store_direction(deformed_starts.y + 2u * vertex, tangent.xyz, tangent.w);
}
