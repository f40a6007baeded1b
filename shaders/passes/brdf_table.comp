#version 450
// The table of how much light a surface reflects in all, which environment lighting looks up.
#include "lib/microfacet.glsl"
#include "lib/sampling.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

// By the square root of n.v, which gives grazing angles more texels, and by roughness.
layout(set = 3, binding = 0, rgba16f) writeonly uniform image2D table;

const uint SAMPLES = 512u;

void main() {
    vec2 place = vec2(gl_GlobalInvocationID.xy) / vec2(imageSize(table) - 1);
    float n_v = max(square(place.x), 1e-3);
    float alpha = alpha_of(place.y);
    // Never quite along the normal, where the lean would be 0 / 0.
    vec3 v = direction_at(min(n_v, 0.995), 0.0);
    float masking = 2.0 * v.z / (v.z + sqrt(mix(v.z * v.z, 1.0, square(alpha))));

    vec3 albedos = vec3(0.0);
    vec3 centre = vec3(0.0);
    for (uint index = 0u; index < SAMPLES; index++) {
        vec2 random = hammersley(index, SAMPLES);
        vec3 h = visible_microfacet(v, vec2(alpha), random);
        vec3 l = reflect(-v, h);
        float weight = l.z > 0.0 ? 4.0 * v.z * l.z * ggx_visibility(v.z, l.z, alpha) / masking : 0.0;
        albedos.xy += weight * vec2(1.0 - schlick(dot(v, h)), schlick(dot(v, h)));
        centre += weight * l;

        l = direction_at(random.x, random.y);
        albedos.z += 2.0 * PI * sheen_lobe(v.z, l.z, normalize(v + l).z, place.y) * l.z;
    }
    // The centre is a sum of the mirror direction and the normal; the lean is the normal's share.
    float mirror = max(-centre.x / v.x, 0.0);
    float normal = max(centre.z - mirror * v.z, 0.0);
    imageStore(table, ivec2(gl_GlobalInvocationID.xy), vec4(albedos / float(SAMPLES), normal / (normal + mirror)));
}
