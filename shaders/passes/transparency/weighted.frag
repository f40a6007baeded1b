#version 450
#include "passes/forward_fragment.glsl"

// One blend state serves both: it adds colours, and multiplies alpha by what each surface lets through.
layout(location = 0) out vec4 weighted_color_and_clarity;
layout(location = 1) out vec4 total_weight;

void main() {
    vec4 color = shaded_fragment();
    // The far plane fits the scene, so this holds at any scale.
    float nearness = 1.0 + view_position_at(gl_FragCoord.xy / view.size_pixels, gl_FragCoord.z).z / view.reach;
    float weight = 0.01 + saturate(nearness * nearness * nearness);
    weighted_color_and_clarity = vec4(color.rgb * weight, color.a);
    total_weight = vec4(color.a * weight);
}
