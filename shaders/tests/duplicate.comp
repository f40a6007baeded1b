#version 450
// A test shader that copies one storage image to another.
layout(local_size_x = 4, local_size_y = 4) in;
layout(set = 3, binding = 0, rgba8) readonly uniform image2D source;
layout(set = 3, binding = 1, rgba8) writeonly uniform image2D target;
void main() {
    imageStore(target, ivec2(gl_GlobalInvocationID.xy), imageLoad(source, ivec2(gl_GlobalInvocationID.xy)));
}
