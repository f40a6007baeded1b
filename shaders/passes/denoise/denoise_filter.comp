#version 450
// One level of the edge-avoiding a-trous wavelet filter (Dammertz et al. 2010), guided by variance as in SVGF (Schied
// et al. 2017). A neighbour counts as far as it has the same normal, lies on the same surface, and differs by no more
// than the noise of the two pixels explains.
#include "interface/film.glsl"
#include "lib/math.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

// The wide levels leave ragged contours and traces of their grid of taps, which a last, narrow level smooths away. For
// that, the level before it sets the error to an empirical fraction of the unfiltered signal's.
layout(constant_id = 0) const bool RESTORES_ERROR = false;
const float RESTORED_ERROR = 0.25;

layout(set = 3, binding = 0, rgba32f) readonly uniform image2DArray film;
layout(set = 3, binding = 1, rgba32f) readonly uniform image2D geometry;
layout(set = 3, binding = 2, rgba16f) readonly uniform image2DArray signals;
layout(set = 3, binding = 3, rgba16f) writeonly uniform image2DArray filtered;
// This is sampled, because a device may allow a shader only four storage images.
layout(set = 3, binding = 4) uniform sampler2DArray unfiltered;

layout(push_constant) uniform Push {
    // The distance between taps in pixels, and the number of taps to each side.
    int tap_spacing;
    int radius;
};

// These tolerances are empirical. A weight falls to 1 / e at each. Specular light has the first of each pair on a
// smooth surface, and the second on a rough one.
// The difference of two unit normals. Diffuse light has the second.
const vec2 NORMAL_TOLERANCES = vec2(0.2, 0.4);
// The difference of two luminances, in standard errors of that difference.
const vec2 SPECULAR_TOLERANCES = vec2(2.5, 4.0);
const float DIRECT_TOLERANCE = 2.5;
const float SOFT_TOLERANCE = 4.5;
const float CATCHER_TOLERANCE = 12.0;
// The distance from the tangent plane, as a fraction of the distance from the camera.
const float DISTANCE_TOLERANCE = 0.02;
// A neighbour with more than this many times the centre's error counts for less, or it would leave a blotch.
const float MAX_ERROR_RATIO = 3.0;

// Returns the smaller of the two one-sided differences of the distance, so that a silhouette does not count as a slope.
float distance_slope(ivec2 pixel, ivec2 axis, float centre) {
    ivec2 last = imageSize(geometry) - 1;
    float before = centre - imageLoad(geometry, min(abs(pixel - axis), last)).w;
    float after = imageLoad(geometry, max(last - abs(last - pixel - axis), 0)).w - centre;
    return min(abs(before), abs(after));
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    uint signal = gl_GlobalInvocationID.z;
    ivec2 size = imageSize(geometry);
    if (any(greaterThanEqual(pixel, size))) return;
    vec4 centre = imageLoad(signals, ivec3(pixel, signal));
    vec3 centre_albedo = imageLoad(film, ivec3(pixel, albedo_layer(signal))).rgb;
    if (centre_albedo == vec3(0.0)) {
        imageStore(filtered, ivec3(pixel, signal), vec4(0.0));
        return;
    }
    vec4 centre_geometry = imageLoad(geometry, pixel);
    vec2 slopes = vec2(distance_slope(pixel, ivec2(1, 0), centre_geometry.w),
                       distance_slope(pixel, ivec2(0, 1), centre_geometry.w));
    vec4 statistics = imageLoad(film, ivec3(pixel, FILM_STATISTICS));
    float blur = statistics.w / max(statistics.z, 1e-30);
    bool is_specular = signal_layer(signal) == int(FILM_SPECULAR);
    float normal_tolerance = mix(NORMAL_TOLERANCES.x, NORMAL_TOLERANCES.y, is_specular ? saturate(0.5 * blur) : 1.0);
    float tolerance = signal_layer(signal) == int(FILM_DIRECT_DIFFUSE) ? DIRECT_TOLERANCE : SOFT_TOLERANCE;
    if (is_specular) tolerance = mix(SPECULAR_TOLERANCES.x, SPECULAR_TOLERANCES.y, blur);
    if (signal >= SIGNAL_COUNT) tolerance = CATCHER_TOLERANCE;
    // A pixel on an edge mixes normals, and may take from both sides.
    float normal_variance = square(normal_tolerance) + saturate(1.0 - dot(centre_geometry.xyz, centre_geometry.xyz));

    vec3 sum = vec3(0.0);
    vec3 weights = vec3(0.0);
    float variance = 0.0;
    for (int y = -radius; y <= radius; y++) {
        for (int x = -radius; x <= radius; x++) {
            ivec2 offset = ivec2(x, y) * tap_spacing;
            ivec2 tap = clamp(pixel + offset, ivec2(0), size - 1);
            vec4 other = imageLoad(signals, ivec3(tap, signal));
            vec3 albedo = imageLoad(film, ivec3(tap, albedo_layer(signal))).rgb;
            vec4 change = imageLoad(geometry, tap) - centre_geometry;

            // Two pixels are compared only in the colours that both reflect.
            vec3 shared_albedo = min(albedo, centre_albedo);
            float difference =
                luminance(shared_albedo * (other.rgb - centre.rgb)) / max(luminance(shared_albedo), 1e-30);
            float exponent = float(x * x + y * y) / float(radius)
                + dot(change.xyz, change.xyz) / normal_variance
                + square(change.w / (DISTANCE_TOLERANCE + 2.0 * dot(slopes, vec2(abs(offset)))))
                + square(difference / tolerance) / max(square(centre.w) + square(other.w), 1e-30);
            // A pixel says as much about the light as it reflects of it, so its albedo is part of its weight.
            vec3 weight = tap == pixel + offset ? exp(-min(exponent, 80.0)) * albedo : vec3(0.0);
            weight *= other.w > MAX_ERROR_RATIO * centre.w ? MAX_ERROR_RATIO * centre.w / other.w : 1.0;
            sum += weight * other.rgb;
            weights += weight;
            variance += square(luminance(weight) * other.w);
        }
    }
    vec4 mean = vec4(sum, sqrt(variance)) / max(vec4(weights, luminance(weights)), 1e-30);
    if (RESTORES_ERROR) mean.w = RESTORED_ERROR * texelFetch(unfiltered, ivec3(pixel, signal), 0).w;
    imageStore(filtered, ivec3(pixel, signal), mean);
}
