// Lights the G-buffer. The includer defines SAMPLER and SAMPLES. Samples that hold the same surface are lit once.
#include "lib/gbuffer.glsl"
#include "lib/shading.glsl"

layout(set = 3, binding = 0) uniform SAMPLER colors;
layout(set = 3, binding = 1) uniform SAMPLER normals;
layout(set = 3, binding = 2) uniform SAMPLER glosses;
layout(set = 3, binding = 3) uniform SAMPLER depths;

layout(location = 0) out vec4 color;

// Vulkan's standard pattern.
vec2 sample_offset(int index) {
    if (SAMPLES == 1) return vec2(0.0);
    return (index < 2 ? (index == 0 ? vec2(-1.0, -3.0) : vec2(3.0, -1.0)) : (index == 2 ? vec2(-3.0, 1.0) : vec2(1.0, 3.0))) / 8.0;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    Texels texels[SAMPLES];
    float depth[SAMPLES];
    int covered = 0;
    [[unroll]] for (int index = 0; index < SAMPLES; index++) {
        texels[index] = Texels(texelFetch(colors, pixel, index), texelFetch(normals, pixel, index), texelFetch(glosses, pixel, index));
        depth[index] = texelFetch(depths, pixel, index).r;
        covered |= int(depth[index] > 0.0) << index;
    }
    if (covered == 0) discard;

    vec3 sum = vec3(0.0);
    for (int waiting = covered; waiting != 0;) {
        Texels own = texels[0];
        vec3 place = vec3(0.0);
        [[unroll]] for (int index = SAMPLES - 1; index >= 0; index--) {
            if ((waiting & (1 << index)) != 0) {
                own = texels[index];
                place = vec3(sample_offset(index), depth[index]);
            }
        }
        // The mean of the samples' places lies on their plane, and for a whole pixel at its centre.
        int alike = 0;
        vec3 places = vec3(0.0);
        [[unroll]] for (int index = 0; index < SAMPLES; index++) {
            bool is_alike = texels[index] == own && abs(depth[index] - place.z) <= 0.01 * place.z;
            if ((waiting & (1 << index)) != 0 && (is_alike || index == findLSB(waiting))) {
                alike |= 1 << index;
                places += vec3(sample_offset(index), depth[index]);
            }
        }
        place = places / float(bitCount(alike));
        Surface surface = unpack_surface(own, world_position_at((gl_FragCoord.xy + place.xy) / view.size_pixels, place.z));
        sum += min(shade(surface, bsdf_of(surface, toward_viewer(surface.position)), gl_FragCoord.xy), MOST_RADIANCE) * float(bitCount(alike));
        waiting &= ~alike;
    }
    color = vec4(sum / float(bitCount(covered)), 0.0);
#if SAMPLES > 1
    gl_SampleMask[0] = covered;
#endif
}
