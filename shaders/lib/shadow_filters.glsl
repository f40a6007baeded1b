// The four ways to read a shadow map.
#ifndef LIB_SHADOW_FILTERS
#define LIB_SHADOW_FILTERS
#include "lib/sampling.glsl"
#include "lib/shadow_map.glsl"

const uint BLOCKER_TAPS = 16u;
const uint PENUMBRA_TAPS = 32u;

float lit_hard(sampler2DArrayShadow maps, MapPoint point, float size_texels) {
    point.depth_per_uv = vec2(0.0);
    return lit_at(maps, point, (floor(point.uv * size_texels) + 0.5) / size_texels);
}

// Percentage-closer filtering (Reeves et al. 1987) under a tent four texels wide, from four bilinear taps.
float lit_under_tent(sampler2DArrayShadow maps, MapPoint point, float size_texels) {
    vec2 texel = point.uv * size_texels - 0.5;
    vec2 past = fract(texel);
    vec2 low_weight = 0.75 - 0.5 * past;
    vec2 low = (floor(texel) + 0.5 - 0.25 * (1.0 - past) / low_weight) / size_texels;
    vec2 high = (floor(texel) + 1.5 + 0.25 * past / (1.0 - low_weight)) / size_texels;
    float upper = mix(lit_at(maps, point, vec2(high.x, low.y)), lit_at(maps, point, low), low_weight.x);
    float lower = mix(lit_at(maps, point, high), lit_at(maps, point, vec2(low.x, high.y)), low_weight.x);
    return mix(lower, upper, low_weight.y);
}

// The radius of the penumbra that a caster this far before the point gives a source of this radius.
float penumbra(Receiver receiver, float distance, float gap, float source_radius) {
    return source_radius * (receiver.perspective ? gap / max(distance - gap, 0.2 * distance) : gap);
}

// Percentage-closer soft shadows (Fernando 2005): the casters' mean distance sets the filter's width.
float lit_soft(sampler2DArrayShadow maps, sampler2DArray depths, Receiver receiver, float source_radius, float noise) {
    mat3 across = frame_around(receiver.toward_light);
    float distance = map_point(receiver, vec3(0.0)).distance;
    float least = 1.5 * receiver.texel_width;
    float search = max(penumbra(receiver, distance, distance - receiver.map.range.x, source_radius), least);
    vec2 gaps = vec2(0.0, 1e-6);
    for (uint tap = 0u; tap < BLOCKER_TAPS; tap++) {
        // Denser toward the middle, where a near caster is all that there is to find.
        vec2 offset = spiral_point(tap, BLOCKER_TAPS, noise);
        offset *= length(offset) * search;
        MapPoint point = far_map_point(receiver, across * vec3(offset, 0.0));
        float gap = caster_gap(depths, receiver, point);
        if (gap > 0.0 && length(offset) < 1.2 * penumbra(receiver, distance, gap, source_radius) + least) gaps += vec2(gap, 1.0);
    }
    float radius = max(penumbra(receiver, distance, gaps.x / gaps.y, source_radius), least);
    float lit = 0.0;
    for (uint tap = 0u; tap < PENUMBRA_TAPS; tap++) {
        MapPoint point = far_map_point(receiver, across * vec3(spiral_point(tap, PENUMBRA_TAPS, noise) * radius, 0.0));
        lit += lit_at(maps, point, point.uv);
    }
    return lit / float(PENUMBRA_TAPS);
}

// Chebyshev's bound on the share of casters that lie behind the point (Donnelly and Lauritzen 2006). Cutting off its
// low end hides the light that bleeds where shadows overlap.
float lit_by_moments(sampler2DArray moments, MapPoint point, vec2 range, float cut) {
    vec2 mean = textureLod(moments, vec3(point.uv, point.layer), 0.0).xy;
    float behind = max(saturate((point.distance - range.x) / (range.y - range.x)) - mean.x, 0.0);
    float variance = max(mean.y - square(mean.x), 1e-6);
    return saturate((variance / (variance + square(behind)) - cut) / (1.0 - cut));
}

#endif
