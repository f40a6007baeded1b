#version 450
// Averages one period of a four-pixel pattern along one axis, over the pixels that belong to the same surface.
#include "interface/view.glsl"

layout(set = 3, binding = 0) uniform sampler2D noisy;
layout(set = 3, binding = 1) uniform sampler2D normals;
// For its distances.
layout(set = 3, binding = 2) uniform sampler2D occlusion;

layout(push_constant) uniform Push {
    // 1 for each channel that is averaged.
    vec4 channels;
    ivec2 tap_step;
};

layout(location = 0) out vec4 blurred;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec2 size = vec2(textureSize(noisy, 0));
    vec4 centre = texelFetch(noisy, pixel, 0);
    float distance = texelFetch(occlusion, pixel, 0).b;
    vec3 normal = texelFetch(normals, pixel, 0).xyz;
    float n_v = abs(dot(normal, toward_viewer(world_position_at(gl_FragCoord.xy / size, 0.5))));
    // What a few pixels' width amounts to in distance, on a surface at this slant.
    float tolerance = max(distance * (0.002 + 4.0 * float(tap_step.x + tap_step.y) / (size.y * max(n_v, 0.1))), 1e-12);

    vec4 sum = centre;
    float weight = 1.0;
    [[unroll]] for (int tap = 0; tap < 4; tap++) {
        int offset = tap < 2 ? tap - 2 : tap - 1;
        ivec2 other = pixel + tap_step * offset;
        // Beyond the border, the same place in the pattern is one period further in.
        other += 4 * (ivec2(lessThan(other, ivec2(0))) - ivec2(greaterThanEqual(other, ivec2(size))));
        other = clamp(other, ivec2(0), ivec2(size) - 1);
        float alike = saturate(2.0 - abs(texelFetch(occlusion, other, 0).b - distance) / tolerance) * saturate(3.0 * dot(normal, texelFetch(normals, other, 0).xyz) - 1.5);
        alike *= abs(offset) == 2 ? 0.5 : 1.0;
        sum += texelFetch(noisy, other, 0) * alike;
        weight += alike;
    }
    blurred = mix(centre, sum / weight, channels);
}
