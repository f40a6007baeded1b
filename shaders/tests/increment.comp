#version 450
// A test shader that adds one 8-bit step to every channel of a storage image.
layout(local_size_x = 4, local_size_y = 4) in;
layout(set = 3, binding = 0, rgba8) uniform image2D counts;
void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    imageStore(counts, texel, imageLoad(counts, texel) + 1.0 / 255.0);
}
