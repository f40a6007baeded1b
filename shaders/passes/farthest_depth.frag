#version 450
// Of a pixel's samples the farthest: if any of them sees a blended surface, this one lies behind it.

layout(set = 3, binding = 0) uniform sampler2DMS depths;

layout(location = 0) out float farthest;

void main() {
    farthest = 1.0;
    for (int index = 0; index < 4; index++) farthest = min(farthest, texelFetch(depths, ivec2(gl_FragCoord.xy), index).r);
}
