#version 450

layout(set = 3, binding = 0) uniform sampler2D depths;

layout(location = 0) out float depth;

void main() { depth = texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r; }
