#version 450
// Computes the BRDF LUT of the split-sum approximation (Karis 2013), which IBL and energy compensation read. Its
// channels are the specular lobe's two DFG terms, the sheen's directional albedo and the off-specular shift.
#include "lib/microfacet.glsl"
#include "lib/sampling.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

// The x axis is the square root of n.v, which gives grazing angles more texels, and the y axis is the roughness.
layout(set = 3, binding = 0, rgba16f) writeonly uniform image2D lut;

const uint SAMPLE_COUNT = 512u;
// The view direction stays about 6 degrees away from the normal, where the off-specular shift would be 0 / 0.
const float MAX_N_DOT_V = 0.995;

void main() {
    vec2 uv = vec2(gl_GlobalInvocationID.xy) / vec2(imageSize(lut) - 1);
    float n_dot_v = max(square(uv.x), 1e-3);
    float roughness = uv.y;
    float alpha = roughness_to_alpha(roughness);
    vec3 v = spherical_direction(min(n_dot_v, MAX_N_DOT_V), 0.0);
    float smith_g1 = 2.0 * v.z / (v.z + sqrt(mix(v.z * v.z, 1.0, square(alpha))));

    vec3 albedos = vec3(0.0);
    vec3 mean_direction = vec3(0.0);
    for (uint index = 0u; index < SAMPLE_COUNT; index++) {
        vec2 u = hammersley(index, SAMPLE_COUNT);
        // The specular lobe uses VNDF sampling, whose weight is G2(v, l) / G1(v).
        vec3 h = sample_ggx_vndf(v, vec2(alpha), u);
        vec3 l = reflect(-v, h);
        float weight = l.z > 0.0 ? 4.0 * v.z * l.z * ggx_visibility(v.z, l.z, alpha) / smith_g1 : 0.0;
        albedos.xy += weight * vec2(1.0 - schlick_weight(dot(v, h)), schlick_weight(dot(v, h)));
        mean_direction += weight * l;

        // The sheen samples the hemisphere uniformly, with the pdf 1 / (2 pi).
        l = spherical_direction(u.x, u.y);
        albedos.z += 2.0 * PI * sheen_lobe(v.z, l.z, normalize(v + l).z, roughness) * l.z;
    }
    // The mean direction is a weighted sum of the mirror direction and the normal. The shift is the normal's fraction.
    float mirror_weight = max(-mean_direction.x / v.x, 0.0);
    float normal_weight = max(mean_direction.z - mirror_weight * v.z, 0.0);
    float off_specular_shift = normal_weight / (normal_weight + mirror_weight);
    imageStore(lut, ivec2(gl_GlobalInvocationID.xy), vec4(albedos / float(SAMPLE_COUNT), off_specular_shift));
}
