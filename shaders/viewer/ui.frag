#version 450
// The fragment shader of the viewer's user interface.
#include "lib/color.glsl"

// This is set for a target with an sRGB format. Blending is then in linear light, which thins dark text a little.
layout(constant_id = 0) const bool DECODE_SRGB = false;
// A picture has straight alpha, and is drawn over a chequerboard. Everything else has premultiplied alpha.
layout(constant_id = 1) const bool IS_PICTURE = false;

layout(set = 3, binding = 0) uniform sampler2D source;

layout(location = 0) in vec2 uv;
layout(location = 1) in vec4 tint;

layout(location = 0) out vec4 color;

const uint CHECKER_SIZE_PIXELS = 12u;
const float CHECKER_LIGHT = 0.6;
const float CHECKER_DARK = 0.45;

void main() {
    color = textureLod(source, uv, 0.0);
    if (IS_PICTURE) {
        uvec2 cell = uvec2(gl_FragCoord.xy) / CHECKER_SIZE_PIXELS;
        vec3 checker = vec3(((cell.x + cell.y) & 1u) == 0u ? CHECKER_LIGHT : CHECKER_DARK);
        color = vec4(mix(checker, color.rgb, color.a), 1.0);
    } else {
        color *= tint;
    }
    if (DECODE_SRGB) color.rgb = srgb_decode(color.rgb / max(color.a, 1e-4)) * color.a;
}
