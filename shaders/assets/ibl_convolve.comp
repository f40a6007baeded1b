#version 450
// The IBL prefilter for high roughness. It convolves a small cube map with a GGX lobe, assuming n = v, by summing over
// every texel. At roughness 1 the lobe is exactly the cosine, so this also computes the irradiance map.
#include "lib/microfacet.glsl"
#include "lib/environment_map.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0) uniform sampler2DArray source;
layout(set = 3, binding = 1, rgba16f) writeonly uniform image2DArray filtered;

layout(push_constant) uniform Push {
    // The target's position in the mip chain, from 0 at the first mip to 1 at the last.
    float mip_fraction;
};

void main() {
    uvec3 texel = gl_GlobalInvocationID;
    vec3 n = normalize(cube_face_point(texel.z, (vec2(texel.xy) + 0.5) / vec2(imageSize(filtered).xy)));
    float alpha = roughness_to_alpha(pow(mip_fraction, MIP_ROUGHNESS_EXPONENT));
    int size = textureSize(source, 0).x;

    vec4 sum = vec4(0.0);
    for (int face = 0; face < 6; face++) {
        for (int y = 0; y < size; y++) {
            for (int x = 0; x < size; x++) {
                vec3 point = cube_face_point(uint(face), (vec2(x, y) + 0.5) / float(size));
                float inverse_distance = inversesqrt(dot(point, point));
                float n_dot_l = saturate(dot(n, point) * inverse_distance);
                float distribution = ggx_distribution(sqrt(0.5 + 0.5 * n_dot_l), alpha);
                // A texel's solid angle is proportional to the inverse cube of its distance from the centre.
                float weight = distribution * n_dot_l * inverse_distance * square(inverse_distance);
                sum += vec4(texelFetch(source, ivec3(x, y, face), 0).rgb, 1.0) * weight;
            }
        }
    }
    imageStore(filtered, ivec3(texel), sum / sum.a);
}
