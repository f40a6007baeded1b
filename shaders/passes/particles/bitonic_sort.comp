#version 450
// Steps of Batcher's bitonic network (1968): the one with this stride, or if that fits in a block, all down to 1.
#include "interface/particles.glsl"

layout(local_size_x = SORT_BLOCK / 2u) in;

layout(constant_id = 0) const bool WITHIN_BLOCKS = false;

layout(set = 3, binding = 0) buffer Keys { uvec2 at[]; } keys;

layout(push_constant) uniform Push {
    // Runs of this length are being made, rising and falling in turn.
    uint run;
    uint stride;
};

shared uvec2 block[SORT_BLOCK];

// The lower of the two places that a comparator joins.
uint lower_place(uint comparator, uint apart) { return 2u * comparator - (comparator & (apart - 1u)); }

void order(inout uvec2 lower, inout uvec2 upper, uint place) {
    bool falls = lower.x != upper.x ? lower.x > upper.x : lower.y > upper.y;
    if (falls == ((place & run) == 0u)) {
        uvec2 held = lower;
        lower = upper;
        upper = held;
    }
}

void main() {
    if (!WITHIN_BLOCKS) {
        uint place = lower_place(gl_GlobalInvocationID.x, stride);
        order(keys.at[place], keys.at[place + stride], place);
        return;
    }
    uint first = gl_WorkGroupID.x * SORT_BLOCK, own = gl_LocalInvocationID.x;
    for (uint place = own; place < SORT_BLOCK; place += gl_WorkGroupSize.x) block[place] = keys.at[first + place];
    for (uint apart = stride; apart > 0u; apart >>= 1u) {
        barrier();
        uint place = lower_place(own, apart);
        order(block[place], block[place + apart], first + place);
    }
    barrier();
    for (uint place = own; place < SORT_BLOCK; place += gl_WorkGroupSize.x) keys.at[first + place] = block[place];
}
