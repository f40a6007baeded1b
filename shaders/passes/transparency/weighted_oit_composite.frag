#version 450
// The composite pass of weighted blended OIT. It writes the weighted mean colour of the blended surfaces, premultiplied
// by their total coverage, which is 1 minus the revealage.
#include "lib/math.glsl"

layout(set = 3, binding = 0) uniform sampler2D sums;
layout(set = 3, binding = 1) uniform sampler2D weights;

layout(location = 0) out vec4 color;

void main() {
    vec4 sum = texelFetch(sums, ivec2(gl_FragCoord.xy), 0);
    vec3 mean = min(sum.rgb / max(texelFetch(weights, ivec2(gl_FragCoord.xy), 0).r, 1e-6), MAX_RADIANCE);
    color = vec4(mean, 1.0) * (1.0 - sum.a);
}
