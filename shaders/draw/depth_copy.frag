#version 450
// Copies depth to a colour image, so that shaders can read it while the original is bound as the depth attachment.

layout(set = 3, binding = 0) uniform sampler2D depths;

layout(location = 0) out float depth;

void main() { depth = texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r; }
