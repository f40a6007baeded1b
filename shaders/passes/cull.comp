#version 450
// Three steps, none with atomics, so that instances keep their order and the picture is the same every time.
#include "interface/culling.glsl"

layout(local_size_x = 64) in;

layout(constant_id = 0) const uint STEP = CULL_TEST;

struct CullObject {
    // The rows of world_from_object. The translation is their w plus `translation_rest`.
    vec4 rows[3];
    vec3 translation_rest;
    float radius;
    // The bounding volume: a box with these half axes, about this offset from the translation, grown by the radius.
    vec3 centre;
    mat3 axes;
    vec4 labels;
};

// A run of one batch's objects.
struct CullBlock {
    uint first;
    uint count;
    // Filled in by the steps: a bit for each visible object, and where the first goes.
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
    // Of unit length, about the origin, which is the sum of the next two.
    layout(offset = 16) vec4 planes[6];
    vec3 origin;
    vec3 origin_rest;
} cull_view;

vec3 translation_of(CullObject object) {
    precise vec3 offset = (vec3(object.rows[0].w, object.rows[1].w, object.rows[2].w) - cull_view.origin) + (object.translation_rest - cull_view.origin_rest);
    return offset;
}

bool is_visible(CullObject object) {
    vec3 centre = translation_of(object) + object.centre;
    bool visible = true;
    for (int side = 0; side < 6; side++) {
        vec4 plane = cull_view.planes[side];
        float reach = dot(abs(plane.xyz * object.axes), vec3(1.0)) + object.radius;
        // The margin covers the rounding of single precision.
        visible = visible && dot(plane.xyz, centre) + plane.w + reach > -1e-5 * (reach + length(centre) + abs(plane.w));
    }
    return visible;
}

void test(uint block) {
    uint visible = 0u;
    for (uint index = 0u; index < blocks.at[block].count; index++) visible |= uint(is_visible(objects.at[blocks.at[block].first + index])) << index;
    blocks.at[block].visible = visible;
}

void count(uint index) {
    // Not in main: synchronization validation takes a buffer whose length alone is read for one that is written.
    if (index >= uint(batches.at.length())) return;
    CullBatch batch = batches.at[index];
    uint total = 0u;
    for (uint block = batch.first_block; block < batch.end_block; block++) {
        blocks.at[block].slot = batch.first_slot + total;
        total += uint(bitCount(blocks.at[block].visible));
    }
    for (uint word = 0u; word < DRAW_COMMAND_WORDS; word++) commands.words[DRAW_COMMAND_WORDS * index + word] = word == 0u ? batch.index_count : word == 1u ? total : 0u;
}

void gather(uint index) {
    CullBlock block = blocks.at[index];
    for (; block.visible != 0u; block.visible &= block.visible - 1u, block.slot++) {
        CullObject object = objects.at[block.first + uint(findLSB(block.visible))];
        vec3 translation = translation_of(object);
        for (uint row = 0u; row < 3u; row++) instances.rows[INSTANCE_ROWS * block.slot + row] = vec4(object.rows[row].xyz, translation[row]);
        instances.rows[INSTANCE_ROWS * block.slot + 3u] = object.labels;
    }
}

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (STEP != CULL_COUNT && index >= uint(blocks.at.length())) return;
    if (STEP == CULL_TEST) test(index);
    if (STEP == CULL_COUNT) count(index);
    if (STEP == CULL_GATHER) gather(index);
}
