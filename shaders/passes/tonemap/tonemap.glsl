// The includer defines SAMPLER and SAMPLES.
#include "interface/tonemap.glsl"
#include "lib/color.glsl"
#include "lib/sampling.glsl"
#include "lib/tone_curves.glsl"

layout(constant_id = 0) const uint CURVE = CURVE_NONE;
layout(constant_id = 1) const bool DITHER = false;

// Whether the radiance already includes the background, though its alpha does not.
layout(constant_id = 2) const bool COMPOSED = false;

layout(set = 3, binding = 0) uniform SAMPLER radiance;

layout(push_constant) uniform Push {
    // Linear and premultiplied.
    vec4 background;
    // The same as the picture holds it.
    vec4 encoded_background;
    float exposure;
};

layout(location = 0) out vec4 color;

vec3 curve(vec3 exposed) {
    if (CURVE == CURVE_NEUTRAL) return neutral_curve(exposed);
    if (CURVE == CURVE_ACES) return aces_curve(exposed);
    if (CURVE == CURVE_AGX) return agx_curve(exposed);
    return exposed;
}

vec3 displayed(vec3 exposed) { return saturate(curve(clamp(exposed, 0.0, MOST_RADIANCE))); }

void main() {
    // Each sample goes through the curve before they are averaged, or a bright edge would stay jagged.
    vec4 drawn = vec4(0.0);
    [[unroll]] for (int index = 0; index < SAMPLES; index++) {
        vec4 found = texelFetch(radiance, ivec2(gl_FragCoord.xy), index);
        // The curve applies to the surface's own colour, not to its mix with the background: that would leave a fringe.
        if (COMPOSED) drawn += vec4(displayed(found.rgb * exposure), saturate(found.a)) / float(SAMPLES);
        else drawn += vec4(displayed(found.rgb * exposure / max(found.a, 1e-4)), 1.0) * found.a / float(SAMPLES);
    }
    vec4 composed = drawn + background * (1.0 - drawn.a);
    bool is_touched = drawn.a > 0.0;
    if (COMPOSED) {
        // Undoes the curve on the background's share, so that where nothing touched it, it comes out exactly.
        composed.rgb = saturate(composed.rgb - displayed(background.rgb) * (1.0 - drawn.a));
        // Straight alpha can hold added light only as coverage.
        composed.a = max(composed.a, max_component(composed.rgb));
        is_touched = max_component(abs(composed.rgb - background.rgb)) > 1e-3 * max_component(background.rgb);
    }
    color = vec4(srgb_encode(composed.rgb / max(composed.a, 1e-4)), composed.a);
    if (!is_touched && drawn.a == 0.0) color = encoded_background;
    // Under half a step, so that a colour which 8 bits can hold still comes out exactly.
    if (DITHER && is_touched) color.rgb += (pixel_noise(gl_FragCoord.xy) - 0.5) * 0.9 / 255.0;
}
