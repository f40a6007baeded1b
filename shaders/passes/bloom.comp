#version 450
// One downsampling or upsampling step of the bloom pyramid. The first downsample also applies the threshold.
#include "interface/bloom.glsl"
#include "lib/math.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(constant_id = 0) const uint STEP = BLOOM_DOWN;

// This has twice the target's size when downsampling, and half of it when upsampling.
layout(set = 3, binding = 0) uniform sampler2D source;
// When upsampling, this is the pyramid level of the target's size, to which the source is added.
layout(set = 3, binding = 1) uniform sampler2D level;
layout(set = 3, binding = 2, rgba16f) writeonly uniform image2D target;

layout(push_constant) uniform Push {
    float threshold;
    // The weights of `level` and of `source`.
    vec2 weights;
    // The target may be a tile of a picture of this size. The source is always the whole picture.
    vec2 picture_size;
    vec2 tile_offset;
};

vec3 sample_source(vec2 uv) {
    vec3 radiance = max(textureLod(source, uv, 0.0).rgb, 0.0);
    return STEP == BLOOM_THRESHOLD
        ? radiance * saturate(1.0 - threshold / max(max_component(radiance), 1e-6))
        : radiance;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(target)))) return;
    vec2 uv = (vec2(pixel) + tile_offset + 0.5) / picture_size;
    // Four bilinear taps make a B-spline filter when downsampling, and a tent filter when upsampling. The threshold
    // step reads texel centres, because the threshold must be applied before filtering.
    vec2 offset = (STEP == BLOOM_DOWN ? 0.75 : 0.5) / vec2(textureSize(source, 0));
    vec3 blurred = 0.25 * (sample_source(uv + offset) + sample_source(uv - offset)
        + sample_source(uv + vec2(offset.x, -offset.y)) + sample_source(uv - vec2(offset.x, -offset.y)));
    vec4 level_color = STEP == BLOOM_UP ? texelFetch(level, pixel, 0) * weights.x : vec4(0.0);
    imageStore(target, pixel, min(level_color + vec4(blurred * weights.y, 0.0), MAX_RADIANCE));
}
