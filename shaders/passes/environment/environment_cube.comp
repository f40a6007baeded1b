#version 450
// Resamples a panorama as a cube map.
#include "lib/panorama.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0) uniform sampler2D panorama;
layout(set = 3, binding = 1, rgba16f) writeonly uniform image2DArray cube;
// The first mip of the prefiltered cube is the same picture: a mirror's.
layout(set = 3, binding = 2, rgba16f) writeonly uniform image2DArray mirror;

void main() {
    uvec3 texel = gl_GlobalInvocationID;
    vec3 direction = normalize(cube_point(texel.z, (vec2(texel.xy) + 0.5) / vec2(imageSize(cube).xy)));
    vec4 radiance = textureLod(panorama, equirectangular_uv(direction), 0.0);
    imageStore(cube, ivec3(texel), radiance);
    imageStore(mirror, ivec3(texel), radiance);
}
