// The lighting pass of deferred shading. Under MSAA, the samples of a pixel that hold the same surface are grouped and
// shaded once. The includer defines SAMPLER and SAMPLES.
#include "lib/gbuffer.glsl"
#include "lib/shading.glsl"

layout(set = 3, binding = 0) uniform SAMPLER colors;
layout(set = 3, binding = 1) uniform SAMPLER normals;
layout(set = 3, binding = 2) uniform SAMPLER materials;
layout(set = 3, binding = 3) uniform SAMPLER depths;

layout(location = 0) out vec4 color;

// Samples with equal G-buffer texels hold the same surface if their depths differ by at most this empirical fraction.
const float DEPTH_TOLERANCE = 0.01;

// Returns a sample's offset from the pixel's centre, for Vulkan's standard sample locations.
vec2 sample_offset(int index) {
    if (SAMPLES == 1) return vec2(0.0);
    return (index < 2 ? (index == 0 ? vec2(-1.0, -3.0) : vec2(3.0, -1.0))
                      : (index == 2 ? vec2(-3.0, 1.0) : vec2(1.0, 3.0))) / 8.0;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    GBufferTexels texels[SAMPLES];
    float depth[SAMPLES];
    int coverage_mask = 0;
    [[unroll]] for (int index = 0; index < SAMPLES; index++) {
        texels[index] = GBufferTexels(texelFetch(colors, pixel, index), texelFetch(normals, pixel, index),
                                      texelFetch(materials, pixel, index));
        depth[index] = texelFetch(depths, pixel, index).r;
        coverage_mask |= int(depth[index] > 0.0) << index;
    }
    if (coverage_mask == 0) discard;

    vec3 sum = vec3(0.0);
    for (int remaining_mask = coverage_mask; remaining_mask != 0;) {
        // The first remaining sample starts a group. A location is an offset in the pixel (xy) and a depth (z).
        GBufferTexels group_texels = texels[0];
        vec3 location = vec3(0.0);
        [[unroll]] for (int index = SAMPLES - 1; index >= 0; index--) {
            if ((remaining_mask & (1 << index)) != 0) {
                group_texels = texels[index];
                location = vec3(sample_offset(index), depth[index]);
            }
        }
        // The group is shaded at its mean location, which is on its plane and, for a whole pixel, at the centre.
        int group_mask = 0;
        vec3 location_sum = vec3(0.0);
        [[unroll]] for (int index = 0; index < SAMPLES; index++) {
            bool is_same_surface =
                texels[index] == group_texels && abs(depth[index] - location.z) <= DEPTH_TOLERANCE * location.z;
            if ((remaining_mask & (1 << index)) != 0 && (is_same_surface || index == findLSB(remaining_mask))) {
                group_mask |= 1 << index;
                location_sum += vec3(sample_offset(index), depth[index]);
            }
        }
        location = location_sum / float(bitCount(group_mask));
        vec3 position = world_position_from_depth((gl_FragCoord.xy + location.xy) / view.size_pixels, location.z);
        Surface surface = unpack_gbuffer(group_texels, position);
        vec3 radiance = shade(surface, make_bsdf(surface, direction_to_viewer(surface.position)), gl_FragCoord.xy);
        sum += min(radiance, MAX_RADIANCE) * float(bitCount(group_mask));
        remaining_mask &= ~group_mask;
    }
    color = vec4(sum / float(bitCount(coverage_mask)), 0.0);
#if SAMPLES > 1
    gl_SampleMask[0] = coverage_mask;
#endif
}
