#version 450
// Frustum-culls instances, and writes the indirect draw commands. It has three steps: test each object, count the
// visible ones with a prefix sum, and compact them. None uses atomics, so the instances keep their order and the
// picture is deterministic.
#include "interface/culling.glsl"

layout(local_size_x = 64) in;

layout(constant_id = 0) const uint STEP = CULL_TEST;

struct CullObject {
    // The rows of world_from_object. For extra precision, the translation is their w plus `translation_low`.
    vec4 rows[3];
    vec3 translation_low;
    float radius;
    // The bounding volume is a box with these half axes, offset by `centre` from the translation and grown by `radius`.
    vec3 centre;
    mat3 axes;
    vec4 ids;
};

// Up to 32 consecutive objects of one batch.
struct CullBlock {
    uint first;
    uint count;
    // The shader fills these in: one bit for each visible object, and the output slot of the first visible one.
    uint visible;
    uint slot;
};

struct CullBatch {
    uint first_block;
    uint end_block;
    uint first_slot;
    uint index_count;
};

layout(set = 3, binding = 0) readonly buffer Objects { CullObject at[]; } objects;
layout(set = 3, binding = 1) buffer Blocks { CullBlock at[]; } blocks;
layout(set = 3, binding = 2) readonly buffer Batches { CullBatch at[]; } batches;
layout(set = 3, binding = 3) writeonly buffer Commands { uint words[]; } commands;
layout(set = 3, binding = 4) writeonly buffer Instances { vec4 rows[]; } instances;
layout(set = 3, binding = 5) uniform CullView {
    // The frustum's planes. They have unit normals, and are relative to the point origin + origin_low.
    layout(offset = 16) vec4 planes[6];
    vec3 origin;
    vec3 origin_low;
} cull_view;

// Returns the translation relative to the view's origin. The high and the low parts are subtracted separately.
vec3 relative_translation(CullObject object) {
    precise vec3 offset = (vec3(object.rows[0].w, object.rows[1].w, object.rows[2].w) - cull_view.origin)
        + (object.translation_low - cull_view.origin_low);
    return offset;
}

bool is_visible(CullObject object) {
    // This relative margin covers the rounding error of single precision many times over.
    const float MARGIN = 1e-5;
    vec3 centre = relative_translation(object) + object.centre;
    bool visible = true;
    for (int side = 0; side < 6; side++) {
        vec4 plane = cull_view.planes[side];
        float extent = dot(abs(plane.xyz * object.axes), vec3(1.0)) + object.radius;
        visible = visible
            && dot(plane.xyz, centre) + plane.w + extent > -MARGIN * (extent + length(centre) + abs(plane.w));
    }
    return visible;
}

void test_block(uint block) {
    uint visible = 0u;
    for (uint index = 0u; index < blocks.at[block].count; index++) {
        visible |= uint(is_visible(objects.at[blocks.at[block].first + index])) << index;
    }
    blocks.at[block].visible = visible;
}

void count_batch(uint index) {
    // This check is not in main, because synchronization validation treats a buffer as written if only its length is
    // read, as it would be in the other steps.
    if (index >= uint(batches.at.length())) return;
    CullBatch batch = batches.at[index];
    uint total = 0u;
    for (uint block = batch.first_block; block < batch.end_block; block++) {
        blocks.at[block].slot = batch.first_slot + total;
        total += uint(bitCount(blocks.at[block].visible));
    }
    // The first two words of VkDrawIndexedIndirectCommand are indexCount and instanceCount.
    for (uint word = 0u; word < DRAW_COMMAND_WORDS; word++) {
        commands.words[DRAW_COMMAND_WORDS * index + word] = word == 0u ? batch.index_count : word == 1u ? total : 0u;
    }
}

void compact_block(uint index) {
    CullBlock block = blocks.at[index];
    for (; block.visible != 0u; block.visible &= block.visible - 1u, block.slot++) {
        CullObject object = objects.at[block.first + uint(findLSB(block.visible))];
        vec3 translation = relative_translation(object);
        for (uint row = 0u; row < 3u; row++) {
            instances.rows[INSTANCE_ROWS * block.slot + row] = vec4(object.rows[row].xyz, translation[row]);
        }
        instances.rows[INSTANCE_ROWS * block.slot + 3u] = object.ids;
    }
}

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (STEP != CULL_COUNT && index >= uint(blocks.at.length())) return;
    if (STEP == CULL_TEST) test_block(index);
    if (STEP == CULL_COUNT) count_batch(index);
    if (STEP == CULL_COMPACT) compact_block(index);
}
