// The two questions that lighting asks, whichever techniques answer them: how visible is a light, and how visible
// are the surroundings?
#ifndef LIB_VISIBILITY
#define LIB_VISIBILITY
#include "interface/surface.glsl"
#include "interface/view.glsl"
#include "lib/shadow_map.glsl"

float light_visibility(uint key_light, uint flags, Surface surface) {
    if ((flags & (LIGHT_SHADOW_MAP | LIGHT_SHADOW_CUBE)) == 0u) return 1.0;
    ShadowMap map = lighting.shadows[key_light];
    bool cube = (flags & LIGHT_SHADOW_CUBE) != 0u;
    Receiver receiver = receiver_in(map, (flags & LIGHT_KIND_MASK) != LIGHT_DIRECTIONAL, cube, surface.position, surface.mesh_normal);
    if (cube) return filtered_shadow(shadow_cubes, receiver, map.size_texels);
    return filtered_shadow(shadow_maps, receiver, map.size_texels);
}

// Diffuse and specular visibility from the occlusion image, which may be smaller than the view. Of the four nearest
// pixels, those count that lie at this surface's distance.
vec2 screen_occlusion(Surface surface, vec2 pixel, float n_v) {
    vec2 position = pixel * lighting.occlusion_scale - 0.5;
    vec2 past = fract(position);
    ivec2 last = textureSize(occlusion, 0) - 1;
    float distance = distance_of(surface.position) / view.reach;
    float tolerance = distance * 0.002 / max(n_v, 0.1);
    vec3 sum = vec3(0.0);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 offset = ivec2(corner & 1, corner >> 1);
        vec3 found = texelFetch(occlusion, clamp(ivec2(floor(position)) + offset, ivec2(0), last), 0).rgb;
        vec2 nearness = 1.0 - abs(vec2(offset) - past);
        sum += vec3(found.rg, 1.0) * (nearness.x * nearness.y + 0.01) / (1.0 + square((found.b - distance) / max(tolerance, 1e-12)));
    }
    return sum.z > 0.0 ? sum.xy / sum.z : vec2(1.0);
}

// A smooth surface that faces the viewer is occluded less than a diffuse one (Lagarde and de Rousiers 2014).
float specular_visibility(float diffuse_visibility, float n_v, float alpha) {
    return saturate(pow(n_v + diffuse_visibility, exp2(-16.0 * alpha - 1.0)) - 1.0 + diffuse_visibility);
}

// Diffuse, then specular.
vec2 surroundings_visibility(Surface surface, vec2 pixel, float n_v) {
    vec2 seen = LIT_BY(LIGHTING_OCCLUSION) ? screen_occlusion(surface, pixel, n_v) : vec2(1.0);
    // A baked texture holds much the same shadows again, so the two must not multiply.
    float diffuse = min(seen.x, surface.occlusion);
    if (LIT_BY(LIGHTING_SPECULAR_OCCLUSION)) return vec2(diffuse, seen.y);
    return vec2(diffuse, specular_visibility(diffuse, n_v, square(surface.roughness)));
}

#endif
