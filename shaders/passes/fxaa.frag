#version 450
// Fast approximate antialiasing (FXAA, Lottes 2009). It finds edges by their contrast in luma, searches for the ends of
// each stair step, and blends across the edge by the coverage that their distances imply.
#include "lib/math.glsl"

// The picture is sRGB-encoded, with straight alpha.
layout(set = 3, binding = 0) uniform sampler2D picture;

layout(location = 0) out vec4 color;

// A pixel is on an edge if the range of luma around it reaches both the absolute and the relative threshold. These
// values and the two below are empirical.
const float EDGE_THRESHOLD_MIN = 0.04;
const float EDGE_THRESHOLD = 0.125;
const float ALPHA_LUMA_WEIGHT = 0.25;
const float SUBPIXEL_BLEND = 0.5;
const int SEARCH_STEPS = 8;

vec4 premultiplied_at(vec2 pixel) {
    vec4 texel = textureLod(picture, pixel / vec2(textureSize(picture, 0)), 0.0);
    return vec4(texel.rgb * texel.a, texel.a);
}

// Alpha contributes to luma, or a black shape on a transparent background would have no edge.
float luma_at(vec2 pixel) {
    vec4 texel = premultiplied_at(pixel);
    return luminance(texel.rgb) + ALPHA_LUMA_WEIGHT * texel.a;
}

// Searches along the edge, in growing steps, until luma changes by a quarter of the edge's contrast. Returns the
// distance in x, and the change of luma in y.
vec2 find_edge_end(vec2 start, vec2 along, float edge_luma, float contrast) {
    vec2 end = vec2(0.0);
    for (int step = 0; step < SEARCH_STEPS && abs(end.y) < 0.25 * contrast; step++) {
        end.x += step < 4 ? 1.0 : float(step - 2);
        end.y = luma_at(start + along * end.x) - edge_luma;
    }
    return end;
}

void main() {
    vec2 pixel = gl_FragCoord.xy;
    color = texelFetch(picture, ivec2(pixel), 0);
    float centre = luma_at(pixel);
    vec2 before = vec2(luma_at(pixel - vec2(1.0, 0.0)), luma_at(pixel - vec2(0.0, 1.0)));
    vec2 after = vec2(luma_at(pixel + vec2(1.0, 0.0)), luma_at(pixel + vec2(0.0, 1.0)));
    vec2 luma_max = max(max(before, after), centre);
    vec2 luma_min = min(min(before, after), centre);
    float luma_range = max(luma_max.x, luma_max.y) - min(luma_min.x, luma_min.y);
    if (luma_range < max(EDGE_THRESHOLD_MIN, EDGE_THRESHOLD * max(luma_max.x, luma_max.y))) return;

    // The second differences along each axis, summed over three rows or columns, tell which way the edge runs.
    vec2 upper = vec2(luma_at(pixel + vec2(-1.0, -1.0)), luma_at(pixel + vec2(1.0, -1.0)));
    vec2 lower = vec2(luma_at(pixel + vec2(-1.0, 1.0)), luma_at(pixel + vec2(1.0, 1.0)));
    vec2 curvature = 2.0 * abs(before + after - 2.0 * centre)
        + abs(vec2(upper.x + upper.y, upper.x + lower.x) - 2.0 * before.yx)
        + abs(vec2(lower.x + lower.y, upper.y + lower.y) - 2.0 * after.yx);
    vec2 across = curvature.y >= curvature.x ? vec2(0.0, 1.0) : vec2(1.0, 0.0);
    vec2 gradients = vec2(dot(before, across), dot(after, across)) - centre;
    float gradient = abs(gradients.x) > abs(gradients.y) ? gradients.x : gradients.y;
    vec2 outward = abs(gradients.x) > abs(gradients.y) ? -across : across;

    // The nearer end of the stair step determines how much of this pixel the other side covers.
    vec2 forward_end = find_edge_end(pixel + 0.5 * outward, across.yx, centre + 0.5 * gradient, abs(gradient));
    vec2 backward_end = find_edge_end(pixel + 0.5 * outward, -across.yx, centre + 0.5 * gradient, abs(gradient));
    vec2 nearer_end = forward_end.x < backward_end.x ? forward_end : backward_end;
    float coverage =
        nearer_end.y * gradient > 0.0 ? 0.5 - (nearer_end.x - 0.5) / (forward_end.x + backward_end.x - 1.0) : 0.0;
    // A subpixel feature has no edge to follow, so it is blended by its contrast with the mean of its neighbours.
    float neighbour_luma = dot(2.0 * (before + after) + upper + lower, vec2(1.0 / 12.0));
    coverage = max(coverage, SUBPIXEL_BLEND * square(smoothstep(0.0, luma_range, abs(neighbour_luma - centre))));

    vec4 blended = mix(premultiplied_at(pixel), premultiplied_at(pixel + outward), coverage);
    color = vec4(blended.rgb / max(blended.a, 1e-4), blended.a);
}
