#version 450
// Screen-space ambient occlusion by GTAO. It finds the fraction of each pixel's hemisphere that visible surfaces cover.
#define SLICE_COUNT 2
#define STEP_COUNT 6
#include "passes/ambient_occlusion/gtao.glsl"

layout(location = 0) out vec4 occlusion;

vec4 occluder_value(ivec2 pixel, vec3 direction) { return vec4(1.0); }

void main() {
    float occluded_fraction = integrate_occluders().a;
    vec2 uv = gl_FragCoord.xy / vec2(textureSize(depths, 0));
    vec3 position = view_position_from_depth(uv, texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r);
    occlusion = vec4(vec2(1.0 - occluded_fraction), -position.z / view.far_distance, occluded_fraction);
}
