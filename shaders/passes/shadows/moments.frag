#version 450
// One axis of a binomial blur. The first pass also turns depths into the first two moments of distance.
#include "lib/shadow_map.glsl"

layout(constant_id = 5) const bool FROM_DEPTHS = false;

layout(set = 3, binding = 0) uniform sampler2D source;
layout(set = 3, binding = 1) uniform MomentSource {
    layout(offset = 16) ShadowMap map;
    uint perspective;
} drawn;

layout(location = 0) out vec2 moments;

void main() {
    const float WEIGHTS[4] = float[](20.0, 15.0, 6.0, 1.0);
    moments = vec2(0.0);
    [[unroll]] for (int offset = -3; offset <= 3; offset++) {
        ivec2 texel = ivec2(gl_FragCoord.xy) + (FROM_DEPTHS ? ivec2(offset, 0) : ivec2(0, offset));
        vec2 found = texelFetch(source, clamp(texel, ivec2(0), textureSize(source, 0) - 1), 0).xy;
        if (FROM_DEPTHS) {
            vec2 range = drawn.map.range;
            found.x = saturate((distance_of_depth(drawn.map, drawn.perspective != 0u, found.x) - range.x) / (range.y - range.x));
            found.y = square(found.x);
        }
        moments += found * WEIGHTS[abs(offset)] / 64.0;
    }
}
