#version 450
#include "lib/math.glsl"

// Encoded, with straight alpha.
layout(set = 3, binding = 0) uniform sampler2D picture;

layout(location = 0) out vec4 color;

const float LEAST_CONTRAST = 0.04;
const float LEAST_RELATIVE_CONTRAST = 0.125;
const int SEARCH_STEPS = 8;

vec4 premultiplied_at(vec2 pixel) {
    vec4 texel = textureLod(picture, pixel / vec2(textureSize(picture, 0)), 0.0);
    return vec4(texel.rgb * texel.a, texel.a);
}

// Alpha counts too, or a black shape on a transparent background would have no edge.
float luma_at(vec2 pixel) {
    vec4 texel = premultiplied_at(pixel);
    return luminance(texel.rgb) + 0.25 * texel.a;
}

// Walks along the edge until it ends. Returns the distance, and how luma changed there.
vec2 edge_end(vec2 start, vec2 along, float edge_luma, float contrast) {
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
    vec2 high = max(max(before, after), centre);
    vec2 low = min(min(before, after), centre);
    float range = max(high.x, high.y) - min(low.x, low.y);
    if (range < max(LEAST_CONTRAST, LEAST_RELATIVE_CONTRAST * max(high.x, high.y))) return;

    // Second differences across each axis, over all three rows, tell which way the edge runs.
    vec2 upper = vec2(luma_at(pixel + vec2(-1.0, -1.0)), luma_at(pixel + vec2(1.0, -1.0)));
    vec2 lower = vec2(luma_at(pixel + vec2(-1.0, 1.0)), luma_at(pixel + vec2(1.0, 1.0)));
    vec2 bend = 2.0 * abs(before + after - 2.0 * centre) + abs(vec2(upper.x + upper.y, upper.x + lower.x) - 2.0 * before.yx)
        + abs(vec2(lower.x + lower.y, upper.y + lower.y) - 2.0 * after.yx);
    vec2 across = bend.y >= bend.x ? vec2(0.0, 1.0) : vec2(1.0, 0.0);
    vec2 steps = vec2(dot(before, across), dot(after, across)) - centre;
    float step = abs(steps.x) > abs(steps.y) ? steps.x : steps.y;
    vec2 outward = abs(steps.x) > abs(steps.y) ? -across : across;

    // The nearer end of the stair step says how much of this pixel the other side covers.
    vec2 one = edge_end(pixel + 0.5 * outward, across.yx, centre + 0.5 * step, abs(step));
    vec2 other = edge_end(pixel + 0.5 * outward, -across.yx, centre + 0.5 * step, abs(step));
    vec2 nearer = one.x < other.x ? one : other;
    float coverage = nearer.y * step > 0.0 ? 0.5 - (nearer.x - 0.5) / (one.x + other.x - 1.0) : 0.0;
    // A lone pixel has no edge to follow; blend it by how much it stands out.
    float surround = dot(2.0 * (before + after) + upper + lower, vec2(1.0 / 12.0));
    coverage = max(coverage, 0.5 * square(smoothstep(0.0, range, abs(surround - centre))));

    vec4 blended = mix(premultiplied_at(pixel), premultiplied_at(pixel + outward), coverage);
    color = vec4(blended.rgb / max(blended.a, 1e-4), blended.a);
}
