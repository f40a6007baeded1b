#version 450
// One level of the edge-avoiding a-trous wavelet filter (Dammertz et al. 2010), guided by variance as in SVGF (Schied et
// al. 2017). A neighbour counts as far as it has the same normal, lies on the same surface, and differs by no more than
// the noise of the two pixels explains.
#include "interface/film.glsl"
#include "lib/math.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0, rgba32f) readonly uniform image2DArray film;
layout(set = 3, binding = 1, rgba32f) readonly uniform image2D geometry;
layout(set = 3, binding = 2, rgba16f) readonly uniform image2DArray signals;
layout(set = 3, binding = 3, rgba16f) writeonly uniform image2DArray filtered;

layout(push_constant) uniform Push {
    // The distance between taps in pixels, and the number of taps to each side.
    int tap_spacing;
    int radius;
};

// These tolerances are empirical. A weight falls to 1 / e at each.
// The difference of two unit normals, for diffuse light and for a smooth specular lobe.
const float DIFFUSE_NORMAL_TOLERANCE = 0.35;
const float MIN_NORMAL_TOLERANCE = 0.1;
// The distance from the tangent plane, as a fraction of the distance from the camera.
const float DISTANCE_TOLERANCE = 0.01;
// The difference of two luminances, in standard errors of that difference.
const float LUMINANCE_TOLERANCE = 2.5;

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
    vec2 slopes = vec2(distance_slope(pixel, ivec2(1, 0), centre_geometry.w), distance_slope(pixel, ivec2(0, 1), centre_geometry.w));
    vec4 statistics = imageLoad(film, ivec3(pixel, FILM_STATISTICS));
    float roughness = signal_layer(signal) == int(FILM_SPECULAR) ? statistics.w / max(statistics.z, 1e-30) : 1.0;
    float normal_tolerance = mix(MIN_NORMAL_TOLERANCE, DIFFUSE_NORMAL_TOLERANCE, roughness);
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
            float difference = luminance(shared_albedo * (other.rgb - centre.rgb)) / max(luminance(shared_albedo), 1e-30);
            float exponent = float(x * x + y * y) / float(radius * radius - radius + 1)
                + dot(change.xyz, change.xyz) / normal_variance
                + square(change.w / (DISTANCE_TOLERANCE + 2.0 * dot(slopes, vec2(abs(offset)))))
                + square(difference / LUMINANCE_TOLERANCE) / max(square(centre.w) + square(other.w), 1e-30);
            // A pixel says as much about the light as it reflects of it, so its albedo is part of its weight.
            vec3 weight = tap == pixel + offset ? exp(-min(exponent, 80.0)) * albedo : vec3(0.0);
            sum += weight * other.rgb;
            weights += weight;
            variance += square(luminance(weight) * other.w);
        }
    }
    vec4 mean = vec4(sum, sqrt(variance)) / max(vec4(weights, luminance(weights)), 1e-30);
    imageStore(filtered, ivec3(pixel, signal), mean);
}
