#version 450
// Copies multisampled depth to a colour image. It keeps each pixel's farthest sample, which lies behind any blended
// surface that one of the samples shows. Depth is reversed, so the farthest is the minimum.

layout(set = 3, binding = 0) uniform sampler2DMS depths;

layout(location = 0) out float min_depth;

void main() {
    min_depth = 1.0;
    for (int index = 0; index < 4; index++) {
        min_depth = min(min_depth, texelFetch(depths, ivec2(gl_FragCoord.xy), index).r);
    }
}
