#version 450
// Blurs a variance shadow map (VSM) along one axis, with a binomial kernel of seven taps. The first pass also converts
// depths to the first two moments of the normalised distance from the light.
#include "lib/shadow_map.glsl"

layout(constant_id = 16) const bool FROM_DEPTHS = false;

layout(set = 3, binding = 0) uniform sampler2D source;
layout(set = 3, binding = 1) uniform MomentSource {
    layout(offset = 16) ShadowMap map;
    uint perspective;
} source_map;

layout(location = 0) out vec2 moments;

void main() {
    // These are the binomial coefficients of order 6 from the centre outwards. All seven sum to 64.
    const float WEIGHTS[4] = float[](20.0, 15.0, 6.0, 1.0);
    moments = vec2(0.0);
    [[unroll]] for (int offset = -3; offset <= 3; offset++) {
        ivec2 texel = ivec2(gl_FragCoord.xy) + (FROM_DEPTHS ? ivec2(offset, 0) : ivec2(0, offset));
        vec2 tap = texelFetch(source, clamp(texel, ivec2(0), textureSize(source, 0) - 1), 0).xy;
        if (FROM_DEPTHS) {
            vec2 range = source_map.map.range;
            float distance = linearize_shadow_depth(source_map.map, source_map.perspective != 0u, tap.x);
            tap.x = saturate((distance - range.x) / (range.y - range.x));
            tap.y = square(tap.x);
        }
        moments += tap * WEIGHTS[abs(offset)] / 64.0;
    }
}
