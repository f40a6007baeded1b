#version 450
// Divides each signal by its albedo, which leaves light without texture, and estimates the error of the result.
#include "interface/film.glsl"
#include "lib/math.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0, rgba32f) readonly uniform image2DArray film;
// Each layer is one signal, with the standard error of its luminance in w.
layout(set = 3, binding = 1, rgba16f) writeonly uniform image2DArray signals;
// The mean normal, which is shorter where a pixel's normals differ, and the logarithm of the mean distance.
layout(set = 3, binding = 2, rgba32f) writeonly uniform image2D geometry;

const int VARIANCE_RADIUS = 2;

// Returns the luminance of a pixel's albedo, and the square of that times the variance of its demodulated signal.
vec2 albedo_and_variance(ivec2 pixel, uint signal) {
    vec4 light = imageLoad(film, ivec3(pixel, signal_layer(signal)));
    vec4 albedo = imageLoad(film, ivec3(pixel, albedo_layer(signal)));
    float weight = luminance(albedo.rgb);
    // If only one half of the samples met the surface, the error is taken to be as large as the value.
    bool has_both_halves = abs(albedo.w) < 0.999 * weight;
    float deviation = has_both_halves ? light.w - luminance(light.rgb) * albedo.w / weight : luminance(light.rgb);
    return vec2(weight, square(deviation));
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    uint signal = gl_GlobalInvocationID.z;
    ivec2 size = imageSize(geometry);
    if (any(greaterThanEqual(pixel, size))) return;

    // One pixel's estimate of its variance has a single degree of freedom, so its neighbours' are pooled with it.
    vec2 pooled = vec2(0.0);
    for (int y = -VARIANCE_RADIUS; y <= VARIANCE_RADIUS; y++) {
        for (int x = -VARIANCE_RADIUS; x <= VARIANCE_RADIUS; x++) {
            vec2 other = albedo_and_variance(clamp(pixel + ivec2(x, y), ivec2(0), size - 1), signal);
            pooled += exp(-0.25 * float(x * x + y * y)) * vec2(square(other.x), other.y);
        }
    }
    vec2 own = albedo_and_variance(pixel, signal);
    float variance = max(pooled.y / max(pooled.x, 1e-30), own.y / max(square(own.x), 1e-30));
    vec3 light = imageLoad(film, ivec3(pixel, signal_layer(signal))).rgb;
    vec3 albedo = imageLoad(film, ivec3(pixel, albedo_layer(signal))).rgb;
    imageStore(signals, ivec3(pixel, signal), clamp(vec4(light / max(albedo, 1e-12), sqrt(variance)), 0.0, MAX_RADIANCE));

    if (signal == 0u) {
        vec4 mean = imageLoad(film, ivec3(pixel, FILM_GEOMETRY)) / max(imageLoad(film, ivec3(pixel, FILM_STATISTICS)).z, 1e-30);
        imageStore(geometry, pixel, vec4(mean.xyz, log(max(mean.w, 1e-30))));
    }
}
