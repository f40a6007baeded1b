#version 450
// The accumulation pass of weighted blended order-independent transparency (OIT, McGuire and Bavoil 2013).
#include "draw/forward_fragment.glsl"

// One blend state serves both targets. It adds the colour channels, and multiplies the target's alpha by 1 - alpha,
// which gives the revealage.
layout(location = 0) out vec4 accumulation_and_revealage;
layout(location = 1) out vec4 total_weight;

// This empirical floor keeps surfaces near the far plane from vanishing.
const float MIN_WEIGHT = 0.01;

void main() {
    vec4 color = shade_fragment();
    // The far plane fits the scene, so a weight that is relative to it works at any scale.
    float view_z = view_position_from_depth(gl_FragCoord.xy / view.size_pixels, gl_FragCoord.z).z;
    float proximity = 1.0 + view_z / view.far_distance;
    float weight = MIN_WEIGHT + saturate(proximity * proximity * proximity);
    accumulation_and_revealage = vec4(color.rgb * weight, color.a);
    total_weight = vec4(color.a * weight);
}
