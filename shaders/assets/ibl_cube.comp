#version 450
// Resamples an equirectangular environment map as a cube map, which is the input of the IBL prefilter.
#include "lib/environment_map.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0) uniform sampler2D environment_map;
layout(set = 3, binding = 1, rgba16f) writeonly uniform image2DArray cube;
// The first mip of the prefiltered cube map is for roughness 0, so it gets the same texels.
layout(set = 3, binding = 2, rgba16f) writeonly uniform image2DArray first_mip;

void main() {
    uvec3 texel = gl_GlobalInvocationID;
    vec3 direction = normalize(cube_face_point(texel.z, (vec2(texel.xy) + 0.5) / vec2(imageSize(cube).xy)));
    vec4 radiance = textureLod(environment_map, equirectangular_uv(direction), 0.0);
    imageStore(cube, ivec3(texel), radiance);
    imageStore(first_mip, ivec3(texel), radiance);
}
