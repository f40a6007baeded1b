#version 450
#include "lib/color.glsl"

// For a target that encodes what is written to it. It then blends in linear light, which thins dark text a little.
layout(constant_id = 0) const bool DECODE_SRGB = false;
// A picture has straight alpha, and a chequerboard shows through it. All else is premultiplied.
layout(constant_id = 1) const bool IS_PICTURE = false;

layout(set = 3, binding = 0) uniform sampler2D source;

layout(location = 0) in vec2 uv;
layout(location = 1) in vec4 tint;

layout(location = 0) out vec4 color;

void main() {
    color = textureLod(source, uv, 0.0);
    if (IS_PICTURE) {
        uvec2 square = uvec2(gl_FragCoord.xy) / 12u;
        color = vec4(mix(vec3(((square.x + square.y) & 1u) == 0u ? 0.6 : 0.45), color.rgb, color.a), 1.0);
    } else {
        color *= tint;
    }
    if (DECODE_SRGB) color.rgb = srgb_decode(color.rgb / max(color.a, 1e-4)) * color.a;
}
