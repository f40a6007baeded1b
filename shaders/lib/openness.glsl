// The question that lighting asks of occlusion, whichever technique answers it: how open is a point to its surroundings?
#ifndef LIB_OPENNESS
#define LIB_OPENNESS
#include "interface/lighting.glsl"
#include "interface/surface.glsl"
#include "interface/view.glsl"

struct Openness {
    // The shares of the surroundings' light that arrive.
    float diffuse;
    float specular;
    // The share of the hemisphere that other surfaces fill.
    float hidden;
    // Their mean radiance, premultiplied by how well it is known.
    vec4 neighbours;
};

// The occlusion image may be smaller than the view. Of its four nearest pixels, those count that lie at this distance.
Openness measured_openness(Surface surface, vec2 pixel, float n_v) {
    vec2 position = pixel * lighting.occlusion_scale - 0.5;
    vec2 past = fract(position);
    float distance = distance_of(surface.position) / view.reach;
    float tolerance = max(distance * 0.002 / max(n_v, 0.1), 1e-12);
    vec4 sum = vec4(1e-20, 1e-20, 0.0, 1e-20);
    vec4 neighbours = vec4(0.0);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 offset = ivec2(corner & 1, corner >> 1);
        ivec2 texel = clamp(ivec2(floor(position)) + offset, ivec2(0), textureSize(occlusion, 0) - 1);
        vec4 found = texelFetch(occlusion, texel, 0);
        vec2 nearness = 1.0 - abs(vec2(offset) - past);
        float weight = (nearness.x * nearness.y + 0.01) / (1.0 + square((found.b - distance) / tolerance));
        sum += vec4(found.rga, 1.0) * weight;
        if (LIT_BY(LIGHTING_BOUNCE)) neighbours += texelFetch(bounce, texel, 0) * weight;
    }
    return Openness(sum.x / sum.w, sum.y / sum.w, sum.z / sum.w, neighbours / sum.w);
}

Openness openness_at(Surface surface, vec2 pixel, float n_v) {
    Openness open = Openness(1.0, 1.0, 0.0, vec4(0.0));
    if (LIT_BY(LIGHTING_OCCLUSION)) open = measured_openness(surface, pixel, n_v);
    // A baked texture is a stand-in for the truth, and holds much the same shadows as an estimate: they must not multiply.
    if (LIT_BY(LIGHTING_TRUE_OCCLUSION)) return open;
    open.diffuse = min(open.diffuse, surface.occlusion);
    open.hidden = 1.0 - open.diffuse;
    // A smooth surface that faces the viewer is occluded less than a diffuse one (Lagarde and de Rousiers 2014).
    open.specular = saturate(pow(n_v + open.diffuse, exp2(-16.0 * square(surface.roughness) - 1.0)) - open.hidden);
    return open;
}

#endif
