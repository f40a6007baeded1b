#version 450
// Copies an image to the target, texel for texel.
#include "lib/color.glsl"

// This is set if the source is sRGB-encoded and the target has an sRGB format, which would encode it a second time.
layout(constant_id = 0) const bool DECODE_SRGB = false;

layout(set = 3, binding = 0) uniform sampler2D source;

layout(location = 0) out vec4 color;

void main() {
    color = texelFetch(source, ivec2(gl_FragCoord.xy), 0);
    if (DECODE_SRGB) color.rgb = srgb_decode(color.rgb);
}
