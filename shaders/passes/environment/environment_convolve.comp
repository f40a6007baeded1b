#version 450
// The mean radiance under a wide GGX lobe, seen along the normal, as a plain sum over a small cube. At roughness 1
// the lobe is exactly the cosine, so this also makes the irradiance map.
#include "lib/microfacet.glsl"
#include "lib/panorama.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0) uniform sampler2DArray source;
layout(set = 3, binding = 1, rgba16f) writeonly uniform image2DArray filtered;

layout(push_constant) uniform Push {
    // From 0 at the first mip to 1 at the last.
    float mip_fraction;
};

void main() {
    uvec3 texel = gl_GlobalInvocationID;
    vec3 n = normalize(cube_point(texel.z, (vec2(texel.xy) + 0.5) / vec2(imageSize(filtered).xy)));
    float alpha = alpha_of(pow(mip_fraction, ROUGHNESS_PER_MIP_POWER));
    int size = textureSize(source, 0).x;

    vec4 sum = vec4(0.0);
    for (int face = 0; face < 6; face++) {
        for (int y = 0; y < size; y++) {
            for (int x = 0; x < size; x++) {
                vec3 point = cube_point(uint(face), (vec2(x, y) + 0.5) / float(size));
                float nearness = inversesqrt(dot(point, point));
                float n_l = saturate(dot(n, point) * nearness);
                // A texel's solid angle goes with the cube of its nearness.
                float weight = ggx_distribution(sqrt(0.5 + 0.5 * n_l), alpha) * n_l * nearness * square(nearness);
                sum += vec4(texelFetch(source, ivec3(x, y, face), 0).rgb, 1.0) * weight;
            }
        }
    }
    imageStore(filtered, ivec3(texel), sum / sum.a);
}
