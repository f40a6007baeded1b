#version 450
#include "lib/color.glsl"

// For a target that encodes what is written to it, when the source is encoded already.
layout(constant_id = 0) const bool DECODE_SRGB = false;

layout(set = 3, binding = 0) uniform sampler2D source;

layout(location = 0) out vec4 color;

void main() {
    color = texelFetch(source, ivec2(gl_FragCoord.xy), 0);
    if (DECODE_SRGB) color.rgb = srgb_decode(color.rgb);
}
