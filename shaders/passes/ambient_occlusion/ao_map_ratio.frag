#version 450
// Divides the shadowed light from ao_map_gather.frag by the unshadowed light, which gives the visibility. This is the
// ratio estimator of Heitz et al. (2018). The small constant in each ratio makes a pixel with no light fully visible.
#include "interface/view.glsl"

layout(set = 3, binding = 0) uniform sampler2D depths;
layout(set = 3, binding = 1) uniform sampler2D sums;
layout(set = 3, binding = 2) uniform sampler2D uniform_sums;

layout(location = 0) out vec4 occlusion;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 sum = texelFetch(sums, pixel, 0);
    vec4 uniform_sum = texelFetch(uniform_sums, pixel, 0);
    vec2 uv = gl_FragCoord.xy / vec2(textureSize(depths, 0));
    vec3 position = view_position_from_depth(uv, texelFetch(depths, pixel, 0).r);
    vec2 visibility = saturate((sum.xy + 1e-4) / (sum.zw + 1e-4));
    float occluded_fraction = saturate(1.0 - (uniform_sum.x + 1e-4) / (uniform_sum.y + 1e-4));
    occlusion = vec4(visibility, -position.z / view.far_distance, occluded_fraction);
}
