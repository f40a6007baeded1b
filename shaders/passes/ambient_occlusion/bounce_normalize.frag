#version 450
// Normalises the weighted sum from bounce.frag to the mean radiance of each pixel's occluders, premultiplied by a
// confidence. The confidence falls if the occluders found on screen explain too little of the known occlusion.
#include "lib/math.glsl"

layout(set = 3, binding = 0) uniform sampler2D weighted_bounce;
layout(set = 3, binding = 1) uniform sampler2D occlusion;

layout(location = 0) out vec4 occluder_radiance;

// Both values are empirical. The confidence is 1 if the sum's weight is at least this fraction of the known occlusion,
// and at least MIN_WEIGHT.
const float FULL_CONFIDENCE_FRACTION = 0.25;
const float MIN_WEIGHT = 0.005;

void main() {
    vec4 sum = texelFetch(weighted_bounce, ivec2(gl_FragCoord.xy), 0);
    float occluded_fraction = texelFetch(occlusion, ivec2(gl_FragCoord.xy), 0).a;
    occluder_radiance = sum / max(sum.a, max(FULL_CONFIDENCE_FRACTION * occluded_fraction, MIN_WEIGHT));
}
