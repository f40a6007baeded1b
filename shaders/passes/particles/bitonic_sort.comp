#version 450
// Runs steps of Batcher's bitonic sorting network (1968). It runs the one step with the given stride or, if the stride
// fits in a block of shared memory, all the steps from that stride down to 1.
#include "interface/particles.glsl"

layout(local_size_x = SORT_BLOCK / 2u) in;

layout(constant_id = 0) const bool WITHIN_BLOCKS = false;

layout(set = 3, binding = 0) buffer Keys { uvec2 at[]; } keys;

layout(push_constant) uniform Push {
    // The length of the sorted runs that these steps produce. They ascend and descend alternately.
    uint run;
    uint stride;
};

shared uvec2 block[SORT_BLOCK];

// Returns the lower of the two indices that a comparator connects.
uint lower_index(uint comparator, uint step_stride) { return 2u * comparator - (comparator & (step_stride - 1u)); }

void compare_and_swap(inout uvec2 lower, inout uvec2 upper, uint index) {
    bool is_descending = lower.x != upper.x ? lower.x > upper.x : lower.y > upper.y;
    if (is_descending == ((index & run) == 0u)) {
        uvec2 swapped = lower;
        lower = upper;
        upper = swapped;
    }
}

void main() {
    if (!WITHIN_BLOCKS) {
        uint index = lower_index(gl_GlobalInvocationID.x, stride);
        compare_and_swap(keys.at[index], keys.at[index + stride], index);
        return;
    }
    uint first = gl_WorkGroupID.x * SORT_BLOCK;
    uint thread = gl_LocalInvocationID.x;
    for (uint index = thread; index < SORT_BLOCK; index += gl_WorkGroupSize.x) block[index] = keys.at[first + index];
    for (uint step_stride = stride; step_stride > 0u; step_stride >>= 1u) {
        barrier();
        uint index = lower_index(thread, step_stride);
        compare_and_swap(block[index], block[index + step_stride], first + index);
    }
    barrier();
    for (uint index = thread; index < SORT_BLOCK; index += gl_WorkGroupSize.x) keys.at[first + index] = block[index];
}
