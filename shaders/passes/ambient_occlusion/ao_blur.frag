#version 450
// One axis of the bilateral blur of ambient occlusion. It averages one period of the 4x4 sampling pattern, over the
// pixels whose depth and normal match the centre's.
#include "interface/view.glsl"

layout(set = 3, binding = 0) uniform sampler2D noisy;
layout(set = 3, binding = 1) uniform sampler2D normals;
// Only the view depth in the blue channel is read.
layout(set = 3, binding = 2) uniform sampler2D occlusion;

layout(push_constant) uniform Push {
    // This is 1 for each channel to blur, and 0 for each to copy.
    vec4 channels;
    ivec2 tap_step;
};

layout(location = 0) out vec4 blurred;

// The relative difference in depth that is tolerated regardless of slope. The value is empirical.
const float DEPTH_TOLERANCE = 0.002;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec2 size = vec2(textureSize(noisy, 0));
    vec4 centre = texelFetch(noisy, pixel, 0);
    float depth = texelFetch(occlusion, pixel, 0).b;
    vec3 normal = texelFetch(normals, pixel, 0).xyz;
    float n_dot_v = abs(dot(normal, direction_to_viewer(world_position_from_depth(gl_FragCoord.xy / size, 0.5))));
    // A sloping surface also changes in depth over the kernel's four pixels, by up to ten times as much when it is seen
    // at a grazing angle.
    float slope_tolerance = 4.0 * float(tap_step.x + tap_step.y) / (size.y * max(n_dot_v, 0.1));
    float tolerance = max(depth * (DEPTH_TOLERANCE + slope_tolerance), 1e-12);

    vec4 sum = centre;
    float weight_sum = 1.0;
    [[unroll]] for (int tap = 0; tap < 4; tap++) {
        int offset = tap < 2 ? tap - 2 : tap - 1;
        ivec2 tap_pixel = pixel + tap_step * offset;
        // A tap beyond the border moves one period inwards, where the pattern has the same phase.
        tap_pixel += 4 * (ivec2(lessThan(tap_pixel, ivec2(0))) - ivec2(greaterThanEqual(tap_pixel, ivec2(size))));
        tap_pixel = clamp(tap_pixel, ivec2(0), ivec2(size) - 1);
        // The weight fades out between one and two tolerances in depth, and between cosines of 5/6 and 1/2 in normal.
        float depth_weight = saturate(2.0 - abs(texelFetch(occlusion, tap_pixel, 0).b - depth) / tolerance);
        float normal_weight = saturate(3.0 * dot(normal, texelFetch(normals, tap_pixel, 0).xyz) - 1.5);
        float weight = depth_weight * normal_weight;
        // The two outer taps have the same phase, so each counts half.
        weight *= abs(offset) == 2 ? 0.5 : 1.0;
        sum += texelFetch(noisy, tap_pixel, 0) * weight;
        weight_sum += weight;
    }
    blurred = mix(centre, sum / weight_sum, channels);
}
