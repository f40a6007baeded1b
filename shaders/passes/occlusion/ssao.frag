#version 450
// How much of its surroundings the neighbours on screen hide from a point.
#define SLICES 2
#define STEPS 6
#include "passes/occlusion/horizons.glsl"

layout(location = 0) out vec4 occlusion;

vec4 occluder_at(ivec2 pixel, vec3 toward) { return vec4(1.0); }

void main() {
    float hidden = mean_occluder().a;
    vec3 position = view_position_at(gl_FragCoord.xy / vec2(textureSize(depths, 0)), texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r);
    occlusion = vec4(vec2(1.0 - hidden), -position.z / view.reach, hidden);
}
