// The includer defines SAMPLER and SAMPLES.
#include "interface/tonemap.glsl"
#include "lib/color.glsl"
#include "lib/sampling.glsl"
#include "lib/tone_curves.glsl"

layout(constant_id = 0) const uint CURVE = CURVE_NONE;
layout(constant_id = 1) const bool DITHER = false;

layout(set = 3, binding = 0) uniform SAMPLER radiance;

layout(push_constant) uniform Push {
    // Linear and premultiplied.
    vec4 background;
    float exposure;
};

layout(location = 0) out vec4 color;

vec3 curve(vec3 exposed) {
    if (CURVE == CURVE_NEUTRAL) return neutral_curve(exposed);
    if (CURVE == CURVE_ACES) return aces_curve(exposed);
    if (CURVE == CURVE_AGX) return agx_curve(exposed);
    return exposed;
}

void main() {
    // Each sample goes through the curve before they are averaged, or a bright edge would stay jagged.
    vec4 drawn = vec4(0.0);
    [[unroll]] for (int index = 0; index < SAMPLES; index++) {
        vec4 found = texelFetch(radiance, ivec2(gl_FragCoord.xy), index);
        // The curve applies to the surface's own colour, not to its mix with the background: that would leave a fringe.
        vec3 own = clamp(found.rgb * exposure / max(found.a, 1e-4), 0.0, MOST_RADIANCE);
        drawn += vec4(saturate(curve(own)), 1.0) * found.a / float(SAMPLES);
    }
    vec4 composed = drawn + background * (1.0 - drawn.a);
    color = vec4(srgb_encode(composed.rgb / max(composed.a, 1e-4)), composed.a);
    // Under half a step, so that a colour which 8 bits can hold still comes out exactly.
    if (DITHER && drawn.a > 0.0) color.rgb += (pixel_noise(gl_FragCoord.xy) - 0.5) * 0.9 / 255.0;
}
