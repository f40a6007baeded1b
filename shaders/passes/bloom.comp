#version 450
// One step down the pyramid of blurred copies, or one step back up.
#include "interface/bloom.glsl"
#include "lib/math.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(constant_id = 0) const uint STEP = BLOOM_DOWN;

// Twice the target's size on the way down, and half of it on the way up.
layout(set = 3, binding = 0) uniform sampler2D source;
// On the way up: what is mixed with it, in the target's size.
layout(set = 3, binding = 1) uniform sampler2D level;
layout(set = 3, binding = 2, rgba16f) writeonly uniform image2D target;

layout(push_constant) uniform Push {
    float threshold;
    // Of `level` and of `source`.
    vec2 shares;
};

vec3 tap(vec2 uv) {
    vec3 radiance = max(textureLod(source, uv, 0.0).rgb, 0.0);
    return STEP == BLOOM_FIRST ? radiance * saturate(1.0 - threshold / max(max_component(radiance), 1e-6)) : radiance;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(target)))) return;
    vec2 uv = (vec2(pixel) + 0.5) / vec2(imageSize(target));
    // Four bilinear taps make a B-spline going down, and a tent coming up. The threshold needs single texels.
    vec2 reach = (STEP == BLOOM_DOWN ? 0.75 : 0.5) / vec2(textureSize(source, 0));
    vec3 blurred = 0.25 * (tap(uv + reach) + tap(uv - reach) + tap(uv + vec2(reach.x, -reach.y)) + tap(uv - vec2(reach.x, -reach.y)));
    vec4 own = STEP == BLOOM_UP ? texelFetch(level, pixel, 0) * shares.x : vec4(0.0);
    imageStore(target, pixel, min(own + vec4(blurred * shares.y, 0.0), MOST_RADIANCE));
}
