#version 450
// Divides the film's sums by the number of samples so far, which gives each pixel's radiance and coverage.
#include "lib/math.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0, rgba32f) readonly uniform image2D film;
layout(set = 3, binding = 1, rgba16f) writeonly uniform image2D radiance;

layout(push_constant) uniform Push { float sample_count; };

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(radiance)))) return;
    vec4 mean = imageLoad(film, pixel) / sample_count;
    imageStore(radiance, pixel, clamp(mean, vec4(0.0), vec4(vec3(MAX_RADIANCE), 1.0)));
}
