#version 450
// The mean of each pixel's samples so far.
#include "lib/math.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0, rgba32f) readonly uniform image2D sums;
layout(set = 3, binding = 1, rgba16f) writeonly uniform image2D radiance;

layout(push_constant) uniform Push { float sample_count; };

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(radiance)))) return;
    imageStore(radiance, pixel, clamp(imageLoad(sums, pixel) / sample_count, vec4(0.0), vec4(vec3(MOST_RADIANCE), 1.0)));
}
