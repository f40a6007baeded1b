#version 450
// Divides the occlusion maps' sums: the light that arrives, over the light that could.
#include "interface/view.glsl"

layout(set = 3, binding = 0) uniform sampler2D depths;
layout(set = 3, binding = 1) uniform sampler2D sums;
layout(set = 3, binding = 2) uniform sampler2D even_sums;

layout(location = 0) out vec4 occlusion;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 sum = texelFetch(sums, pixel, 0);
    vec4 even = texelFetch(even_sums, pixel, 0);
    vec3 position = view_position_at(gl_FragCoord.xy / vec2(textureSize(depths, 0)), texelFetch(depths, pixel, 0).r);
    vec2 arriving = saturate((sum.xy + 1e-4) / (sum.zw + 1e-4));
    float hidden = saturate(1.0 - (even.x + 1e-4) / (even.y + 1e-4));
    occlusion = vec4(arriving, -position.z / view.reach, hidden);
}
