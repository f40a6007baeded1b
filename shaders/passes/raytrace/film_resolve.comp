#version 450
// Divides the film's sums by the number of samples, which gives each pixel's radiance and coverage. If the signals have
// been filtered, they take the place of the noisy ones.
#include "interface/film.glsl"
#include "lib/math.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(constant_id = 0) const uint FILTERED_COUNT = 0u;

layout(set = 3, binding = 0, rgba32f) readonly uniform image2DArray film;
layout(set = 3, binding = 1, rgba16f) writeonly uniform image2D radiance;
layout(set = 3, binding = 2, rgba16f) readonly uniform image2DArray filtered;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(radiance)))) return;
    vec4 sum = imageLoad(film, ivec3(pixel, FILM_RADIANCE));
    if (FILTERED_COUNT > 0u) {
        for (uint signal = 0u; signal < FILTERED_COUNT; signal++) {
            vec3 albedo = imageLoad(film, ivec3(pixel, albedo_layer(signal))).rgb;
            vec3 noisy = imageLoad(film, ivec3(pixel, signal_layer(signal))).rgb;
            vec3 change = imageLoad(filtered, ivec3(pixel, signal)).rgb * albedo - noisy;
            if (signal < SIGNAL_COUNT) {
                sum.rgb += change;
            } else if (albedo.x > 0.0) {
                // The catcher is black, and hides more or less of its background.
                vec4 background = imageLoad(film, ivec3(pixel, FILM_CATCHER_BACKGROUND)) / albedo.x;
                sum += change.x * (vec4(0.0, 0.0, 0.0, 1.0) - background);
            }
        }
    }
    vec4 mean = sum / imageLoad(film, ivec3(pixel, FILM_STATISTICS)).x;
    imageStore(radiance, pixel, clamp(mean, vec4(0.0), vec4(vec3(MAX_RADIANCE), 1.0)));
}
