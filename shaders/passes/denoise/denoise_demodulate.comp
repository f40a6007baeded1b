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

// Returns the luminances of a pixel's albedo and of its signal, and an estimate of the error in the second.
vec3 albedo_light_and_error(ivec2 pixel, uint signal) {
    vec4 light = imageLoad(film, ivec3(pixel, signal_layer(signal)));
    vec4 albedo = imageLoad(film, ivec3(pixel, albedo_layer(signal)));
    vec2 luminances = vec2(luminance(albedo.rgb), luminance(light.rgb));
    // If only one half of the samples met the surface, the error is taken to be as large as the value.
    bool has_both_halves = abs(albedo.w) < 0.999 * luminances.x;
    return vec3(luminances, has_both_halves ? light.w - luminances.y * albedo.w / luminances.x : luminances.y);
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    uint signal = gl_GlobalInvocationID.z;
    ivec2 size = imageSize(geometry);
    if (any(greaterThanEqual(pixel, size))) return;

    // One pixel's estimate of its variance has a single degree of freedom, so its neighbours' are pooled with it.
    vec2 pooled = vec2(0.0);
    float brightest_neighbour = 0.0;
    for (int y = -VARIANCE_RADIUS; y <= VARIANCE_RADIUS; y++) {
        for (int x = -VARIANCE_RADIUS; x <= VARIANCE_RADIUS; x++) {
            vec3 other = albedo_light_and_error(clamp(pixel + ivec2(x, y), ivec2(0), size - 1), signal);
            pooled += exp(-0.25 * float(x * x + y * y)) * other.xz * other.xz;
            if (max(abs(x), abs(y)) == 1) brightest_neighbour = max(brightest_neighbour, other.y / max(other.x, 1e-15));
        }
    }
    vec3 own = albedo_light_and_error(pixel, signal);
    own /= max(own.x, 1e-15);
    // Two fireflies in opposite halves hide each other, so whatever stands out from all its neighbours counts as error
    // too.
    float error = max(sqrt(pooled.y / max(pooled.x, 1e-30)), max(abs(own.z), own.y - brightest_neighbour));
    vec3 light = imageLoad(film, ivec3(pixel, signal_layer(signal))).rgb;
    vec3 albedo = imageLoad(film, ivec3(pixel, albedo_layer(signal))).rgb;
    imageStore(signals, ivec3(pixel, signal), clamp(vec4(light / max(albedo, 1e-12), error), 0.0, MAX_RADIANCE));

    if (signal == 0u) {
        float weight = imageLoad(film, ivec3(pixel, FILM_STATISTICS)).z;
        vec4 mean = imageLoad(film, ivec3(pixel, FILM_GEOMETRY)) / max(weight, 1e-30);
        imageStore(geometry, pixel, vec4(mean.xyz, log(max(mean.w, 1e-30))));
    }
}
