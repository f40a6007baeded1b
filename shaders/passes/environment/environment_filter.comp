#version 450
// The mean radiance under a narrow GGX lobe, seen along the normal. Each sample reads the mip whose texels cover its
// share of the sphere (Krivanek and Colbert 2008), which trades noise for a slight blur.
#include "lib/microfacet.glsl"
#include "lib/panorama.glsl"
#include "lib/sampling.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0) uniform samplerCube source;
layout(set = 3, binding = 1, rgba16f) writeonly uniform image2DArray filtered;

layout(push_constant) uniform Push {
    // From 0 at the first mip to 1 at the last.
    float mip_fraction;
    uint samples;
};

void main() {
    uvec3 texel = gl_GlobalInvocationID;
    mat3 frame = frame_around(normalize(cube_point(texel.z, (vec2(texel.xy) + 0.5) / vec2(imageSize(filtered).xy))));
    float alpha = alpha_of(pow(mip_fraction, ROUGHNESS_PER_MIP_POWER));
    float texel_steradians = 4.0 * PI / (6.0 * square(float(textureSize(source, 0).x)));

    vec4 sum = vec4(0.0);
    for (uint index = 0u; index < samples; index++) {
        vec2 random = hammersley(index, samples);
        // Only facets within 45 degrees reflect above the horizon, and no sample is wasted on the others.
        float above = 1.0 / (1.0 + square(alpha));
        float share = random.x * above;
        vec3 h = direction_at(sqrt((1.0 - share) / (1.0 + (square(alpha) - 1.0) * share)), random.y);
        vec3 l = reflect(vec3(0.0, 0.0, -1.0), h);
        float sample_steradians = 4.0 * above / (float(samples) * ggx_distribution(h.z, alpha));
        float mip = 0.5 * log2(sample_steradians / texel_steradians);
        sum += vec4(textureLod(source, frame * l, mip).rgb, 1.0) * max(l.z, 0.0);
    }
    imageStore(filtered, ivec3(texel), sum / sum.a);
}
