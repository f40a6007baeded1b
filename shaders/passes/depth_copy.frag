#version 450
// Depth as a colour, so that it can be read while the original is drawn against.

layout(set = 3, binding = 0) uniform sampler2D depths;

layout(location = 0) out float depth;

void main() { depth = texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r; }
