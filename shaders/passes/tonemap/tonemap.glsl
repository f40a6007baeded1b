// Converts radiance to the final picture: exposure, tone mapping, MSAA resolve, compositing over the background, sRGB
// encoding and dither. The includer defines SAMPLER and SAMPLES.
#include "interface/tonemap.glsl"
#include "lib/color.glsl"
#include "lib/sampling.glsl"
#include "lib/tone_curves.glsl"

layout(constant_id = 0) const uint CURVE = CURVE_NONE;
layout(constant_id = 1) const bool DITHER = false;

// This is set if the radiance already includes the background, although its alpha does not.
layout(constant_id = 2) const bool INCLUDES_BACKGROUND = false;

layout(set = 3, binding = 0) uniform SAMPLER radiance;

layout(push_constant) uniform Push {
    // The background is linear, with premultiplied alpha.
    vec4 background;
    // The same background, encoded exactly as the picture stores it.
    vec4 encoded_background;
    // The position of this tile in the picture, which keeps the dither pattern in place.
    vec2 tile_offset;
    float exposure;
};

layout(location = 0) out vec4 color;

// The dither spans this fraction of one 8-bit step. It stays under half a step each way, so that a colour which 8 bits
// can hold still comes out exactly.
const float DITHER_AMPLITUDE = 0.9;

vec3 apply_curve(vec3 exposed) {
    if (CURVE == CURVE_NEUTRAL) return tonemap_pbr_neutral(exposed);
    if (CURVE == CURVE_ACES) return tonemap_aces(exposed);
    if (CURVE == CURVE_AGX) return tonemap_agx(exposed);
    return exposed;
}

vec3 tonemap(vec3 exposed) { return saturate(apply_curve(clamp(exposed, 0.0, MAX_RADIANCE))); }

void main() {
    // Each sample is tone mapped before the resolve, or a bright edge would stay aliased.
    vec4 resolved = vec4(0.0);
    [[unroll]] for (int index = 0; index < SAMPLES; index++) {
        vec4 texel = texelFetch(radiance, ivec2(gl_FragCoord.xy), index);
        if (INCLUDES_BACKGROUND) {
            resolved += vec4(tonemap(texel.rgb * exposure), saturate(texel.a)) / float(SAMPLES);
        } else {
            // The curve is applied to the unpremultiplied colour, or partly covered pixels would get a fringe.
            resolved += vec4(tonemap(texel.rgb * exposure / max(texel.a, 1e-4)), 1.0) * texel.a / float(SAMPLES);
        }
    }
    vec4 composited = resolved + background * (1.0 - resolved.a);
    bool differs_from_background = resolved.a > 0.0;
    if (INCLUDES_BACKGROUND) {
        // Subtracting the tone-mapped background leaves the original one, so an uncovered pixel comes out exactly.
        composited.rgb = saturate(composited.rgb - tonemap(background.rgb) * (1.0 - resolved.a));
        // Straight alpha can represent additive light only as coverage.
        composited.a = max(composited.a, max_component(composited.rgb));
        // The tolerance is about one rounding step of a half float.
        differs_from_background =
            max_component(abs(composited.rgb - background.rgb)) > 1e-3 * max_component(background.rgb);
    }
    color = vec4(srgb_encode(composited.rgb / max(composited.a, 1e-4)), composited.a);
    if (!differs_from_background && resolved.a == 0.0) color = encoded_background;
    if (DITHER && differs_from_background) {
        color.rgb += (interleaved_gradient_noise(gl_FragCoord.xy + tile_offset) - 0.5) * DITHER_AMPLITUDE / 255.0;
    }
}
