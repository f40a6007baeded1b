#version 450
// Scales what the screen showed of each pixel's occluders to a mean radiance. It is trusted as far as those account
// for what is known to be hidden.
#include "lib/math.glsl"

layout(set = 3, binding = 0) uniform sampler2D seen;
layout(set = 3, binding = 1) uniform sampler2D occlusion;

layout(location = 0) out vec4 neighbours;

void main() {
    vec4 found = texelFetch(seen, ivec2(gl_FragCoord.xy), 0);
    neighbours = found / max(found.a, max(0.25 * texelFetch(occlusion, ivec2(gl_FragCoord.xy), 0).a, 0.005));
}
