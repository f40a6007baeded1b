#version 450
// Shades the samples that belong to one peeled layer.
#define EXTRA_PUSH_CONSTANTS float depth_step; uint takes_remainder;
#include "draw/forward_fragment.glsl"
#include "passes/transparency/sample_depth.glsl"

// If takes_remainder is set, the samples in front of this layer are shaded instead.
layout(set = 3, binding = 1) uniform sampler2DMS layer;

layout(location = 0) out vec4 color;

void main() {
    vec4 depths = sample_depths(depth_step);
    int mask = 0;
    [[unroll]] for (int index = 0; index < 4; index++) {
        float stored = texelFetch(layer, ivec2(gl_FragCoord.xy), index).r;
        bool is_in_front = depths[index] > stored + 2.0 * depth_step;
        bool is_behind = depths[index] < stored - 2.0 * depth_step;
        if (takes_remainder != 0u ? is_in_front : !is_in_front && !is_behind) mask |= 1 << index;
    }
    // Shading needs derivatives, so only a whole quad may leave before it.
    float is_row_needed = float(mask) + abs(dFdxFine(float(mask)));
    if (is_row_needed + abs(dFdyFine(is_row_needed)) == 0.0) discard;
    color = shade_fragment();
    gl_SampleMask[0] = mask;
}
