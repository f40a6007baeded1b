#version 450
// The IBL prefilter for low roughness. It convolves a cube map with a GGX lobe, assuming n = v, by filtered importance
// sampling (Krivanek and Colbert 2008): each sample reads the mip whose texels match its solid angle, which trades
// noise for a slight blur.
#include "lib/microfacet.glsl"
#include "lib/environment_map.glsl"
#include "lib/sampling.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0) uniform samplerCube source;
layout(set = 3, binding = 1, rgba16f) writeonly uniform image2DArray filtered;

layout(push_constant) uniform Push {
    // The target's position in the mip chain, from 0 at the first mip to 1 at the last.
    float mip_fraction;
    uint samples;
};

void main() {
    uvec3 texel = gl_GlobalInvocationID;
    vec2 uv = (vec2(texel.xy) + 0.5) / vec2(imageSize(filtered).xy);
    mat3 frame = tangent_frame(normalize(cube_face_point(texel.z, uv)));
    float alpha = roughness_to_alpha(pow(mip_fraction, MIP_ROUGHNESS_EXPONENT));
    float texel_steradians = 4.0 * PI / (6.0 * square(float(textureSize(source, 0).x)));

    vec4 sum = vec4(0.0);
    for (uint index = 0u; index < samples; index++) {
        vec2 u = hammersley(index, samples);
        // Only microfacets within 45 degrees of the normal reflect above the horizon, so the CDF is cut off there.
        float max_cdf = 1.0 / (1.0 + square(alpha));
        float cdf = u.x * max_cdf;
        vec3 h = spherical_direction(sqrt((1.0 - cdf) / (1.0 + (square(alpha) - 1.0) * cdf)), u.y);
        vec3 l = reflect(vec3(0.0, 0.0, -1.0), h);
        float sample_steradians = 4.0 * max_cdf / (float(samples) * ggx_distribution(h.z, alpha));
        float mip = 0.5 * log2(sample_steradians / texel_steradians);
        sum += vec4(textureLod(source, frame * l, mip).rgb, 1.0) * max(l.z, 0.0);
    }
    imageStore(filtered, ivec3(texel), sum / sum.a);
}
