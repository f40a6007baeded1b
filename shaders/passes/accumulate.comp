#version 450
// Adds a picture to the accumulation buffer, and writes the mean of the pictures so far.

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0) uniform sampler2D radiance;
layout(set = 3, binding = 1, rgba32f) uniform image2D sums;
layout(set = 3, binding = 2, rgba16f) writeonly uniform image2D mean;

layout(push_constant) uniform Push {
    float previous_count;
    // The offset of the bilinear tap, in pixels. At one half, each pixel takes the mean of four.
    float read_offset;
};

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(sums)))) return;
    vec4 sum = textureLod(radiance, (vec2(pixel) + 0.5 + read_offset) / vec2(imageSize(sums)), 0.0);
    if (previous_count > 0.0) sum += imageLoad(sums, pixel);
    imageStore(sums, pixel, sum);
    imageStore(mean, pixel, sum / (previous_count + 1.0));
}
