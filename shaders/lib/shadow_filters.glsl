// The shadow map filters: hard, PCF, PCSS and VSM. Each returns the light's visibility, from 0 to 1.
#ifndef LIB_SHADOW_FILTERS
#define LIB_SHADOW_FILTERS
#include "lib/sampling.glsl"
#include "lib/shadow_map.glsl"

const uint PCSS_BLOCKER_SEARCH_TAPS = 16u;
const uint PCSS_FILTER_TAPS = 32u;

// Compares against the nearest texel only.
float shadow_hard(sampler2DArrayShadow maps, ShadowCoord coord, float size_texels) {
    coord.depth_per_uv = vec2(0.0);
    return shadow_compare(maps, coord, (floor(coord.uv * size_texels) + 0.5) / size_texels);
}

// Applies percentage-closer filtering (PCF, Reeves et al. 1987) with a tent kernel four texels wide, which four
// bilinear taps cover.
float shadow_pcf(sampler2DArrayShadow maps, ShadowCoord coord, float size_texels) {
    vec2 texel = coord.uv * size_texels - 0.5;
    vec2 fraction = fract(texel);
    // Along each axis the four texels have the weights (1 - f, 2 - f, 1 + f, f) / 4. Each tap covers two of them.
    vec2 low_weight = 0.75 - 0.5 * fraction;
    vec2 low = (floor(texel) + 0.5 - 0.25 * (1.0 - fraction) / low_weight) / size_texels;
    vec2 high = (floor(texel) + 1.5 + 0.25 * fraction / (1.0 - low_weight)) / size_texels;
    float upper = mix(shadow_compare(maps, coord, vec2(high.x, low.y)), shadow_compare(maps, coord, low), low_weight.x);
    float lower =
        mix(shadow_compare(maps, coord, high), shadow_compare(maps, coord, vec2(low.x, high.y)), low_weight.x);
    return mix(lower, upper, low_weight.y);
}

// Returns the radius of the penumbra on a receiver at `distance` from the light, for a blocker that is `gap` nearer.
float penumbra_radius(ShadowReceiver receiver, float distance, float gap, float light_radius) {
    // This empirical limit keeps the radius finite for a blocker next to the light.
    const float MIN_BLOCKER_FRACTION = 0.2;
    return light_radius * (receiver.is_perspective ? gap / max(distance - gap, MIN_BLOCKER_FRACTION * distance) : gap);
}

// Applies percentage-closer soft shadows (PCSS, Fernando 2005): a blocker search finds the mean distance of the
// blockers, which sets the radius of a PCF kernel. `rotation` turns the taps, in turns.
float shadow_pcss(
    sampler2DArrayShadow maps, sampler2DArray depths, ShadowReceiver receiver, float light_radius, float rotation
) {
    // Both values are empirical. The first antialiases contact shadows. By the second, a blocker counts only if the
    // receiver lies within this multiple of the blocker's own penumbra.
    const float MIN_RADIUS_TEXELS = 1.5;
    const float PENUMBRA_MARGIN = 1.2;
    mat3 frame = tangent_frame(receiver.to_light);
    float distance = shadow_coord(receiver, vec3(0.0)).distance;
    float min_radius = MIN_RADIUS_TEXELS * receiver.texel_width;
    float search_radius =
        max(penumbra_radius(receiver, distance, distance - receiver.map.range.x, light_radius), min_radius);
    // The x component sums the gaps between the blockers and the receiver, and y counts them.
    vec2 blockers = vec2(0.0, 1e-6);
    for (uint tap = 0u; tap < PCSS_BLOCKER_SEARCH_TAPS; tap++) {
        // The taps are denser towards the centre, since a blocker close to the receiver matters only there.
        vec2 offset = vogel_disk(tap, PCSS_BLOCKER_SEARCH_TAPS, rotation);
        offset *= length(offset) * search_radius;
        ShadowCoord coord = wide_shadow_coord(receiver, frame * vec3(offset, 0.0));
        float gap = blocker_distance(depths, receiver, coord);
        if (gap > 0.0
            && length(offset) < PENUMBRA_MARGIN * penumbra_radius(receiver, distance, gap, light_radius) + min_radius) {
            blockers += vec2(gap, 1.0);
        }
    }
    float filter_radius = max(penumbra_radius(receiver, distance, blockers.x / blockers.y, light_radius), min_radius);
    float visibility = 0.0;
    for (uint tap = 0u; tap < PCSS_FILTER_TAPS; tap++) {
        vec2 offset = vogel_disk(tap, PCSS_FILTER_TAPS, rotation) * filter_radius;
        ShadowCoord coord = wide_shadow_coord(receiver, frame * vec3(offset, 0.0));
        visibility += shadow_compare(maps, coord, coord.uv);
    }
    return visibility / float(PCSS_FILTER_TAPS);
}

// Reads a variance shadow map (VSM, Donnelly and Lauritzen 2006). Chebyshev's inequality bounds the fraction of casters
// that lie behind the receiver. Cutting off the low end of that bound hides the light bleeding where shadows overlap.
float shadow_vsm(sampler2DArray moment_maps, ShadowReceiver receiver, float bleeding_reduction) {
    ShadowCoord coord = shadow_coord(receiver, vec3(0.0));
    vec2 range = receiver.map.range;
    // Not every device filters 32-bit floats, so the four texels are gathered and weighted here.
    vec2 texel = coord.uv * receiver.map.size_texels - 0.5;
    vec3 corner = vec3((floor(texel) + 1.0) / receiver.map.size_texels, coord.layer);
    vec4 fractions = vec4(fract(texel), 1.0 - fract(texel));
    vec4 weights = fractions.zxxz * fractions.yyww;
    vec2 moments = weights * mat2x4(textureGather(moment_maps, corner, 0), textureGather(moment_maps, corner, 1));
    float beyond_mean = max(saturate((coord.distance - range.x) / (range.y - range.x)) - moments.x, 0.0);
    float variance = max(moments.y - square(moments.x), 1e-6);
    float upper_bound = variance / (variance + square(beyond_mean));
    return saturate((upper_bound - bleeding_reduction) / (1.0 - bleeding_reduction));
}

#endif
