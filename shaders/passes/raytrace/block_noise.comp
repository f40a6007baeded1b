#version 450
// Estimates how noisy one sample is in each block of the film, for adaptive sampling. The eye's response is about the
// square root of luminance, so the variance that it sees is that of the luminance divided by the luminance.
#include "interface/film.glsl"
#include "interface/raytrace.glsl"
#include "lib/math.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(constant_id = 0) const bool IS_DENOISED = false;

layout(set = 3, binding = 0, rgba32f) readonly uniform image2DArray film;
layout(set = 3, binding = 1) writeonly buffer Variances { float at[]; } variances;

// The denoiser can average diffuse light over far more pixels than a reflection, so noise in the specular signal counts
// this many times more. The factor is empirical.
const float SPECULAR_WEIGHT = 16.0;

void main() {
    uvec2 size = uvec2(imageSize(film).xy);
    uvec2 first = gl_GlobalInvocationID.xy * TRACE_BLOCK_SIZE;
    if (any(greaterThanEqual(first, size))) return;
    float sum = 0.0;
    for (uint index = 0u; index < TRACE_BLOCK_SIZE * TRACE_BLOCK_SIZE; index++) {
        uvec2 pixel = min(first + uvec2(index % TRACE_BLOCK_SIZE, index / TRACE_BLOCK_SIZE), size - 1u);
        vec4 statistics = imageLoad(film, ivec3(pixel, FILM_STATISTICS));
        float count = statistics.x;
        vec4 mean = imageLoad(film, ivec3(pixel, FILM_RADIANCE)) / count;
        float mean_luminance = luminance(mean.rgb) + UNCOVERED_LUMINANCE * (1.0 - mean.a);
        float imbalance = signed_count(uint(count));
        float variance = square(statistics.y - imbalance * mean_luminance);
        if (IS_DENOISED) {
            vec4 specular = imageLoad(film, ivec3(pixel, FILM_SPECULAR));
            variance += SPECULAR_WEIGHT * square(specular.w - imbalance * luminance(specular.rgb) / count);
        }
        sum += mean_luminance > 0.0 ? variance / (count * mean_luminance) : 0.0;
    }
    uint blocks_per_row = (size.x + TRACE_BLOCK_SIZE - 1u) / TRACE_BLOCK_SIZE;
    // After the denoiser, more samples lower the error less, so they are spread more evenly.
    if (IS_DENOISED) sum = sqrt(sum);
    variances.at[gl_GlobalInvocationID.y * blocks_per_row + gl_GlobalInvocationID.x] = sum;
}
