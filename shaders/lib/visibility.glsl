// The question that lighting asks of shadows, whichever technique answers it: how visible is a light?
#ifndef LIB_VISIBILITY
#define LIB_VISIBILITY
#include "interface/surface.glsl"
#include "interface/view.glsl"
#include "lib/shadow_filters.glsl"

// Over this share of its length, a cascade fades into the next.
const float CASCADE_BLEND = 0.1;

uint key_light_flags(uint index) {
    return bitfieldExtract(KEY_LIGHTS, int(index * BITS_PER_KEY_LIGHT), int(BITS_PER_KEY_LIGHT));
}

float filtered_shadow(sampler2DArrayShadow maps, sampler2DArray values, Receiver receiver, float source_radius, vec2 pixel) {
    MapPoint point = map_point(receiver, vec3(0.0));
    if (LIT_BY(LIGHTING_PCF)) return lit_under_tent(maps, point, receiver.map.size_texels);
    if (LIT_BY(LIGHTING_PCSS)) return lit_soft(maps, values, receiver, source_radius, pixel_noise(pixel));
    if (LIT_BY(LIGHTING_VARIANCE)) return lit_by_moments(values, point, receiver.map.range, lighting.light_bleeding_cut);
    return lit_hard(maps, point, receiver.map.size_texels);
}

// The cascade's number, and in the fraction how much the next one counts.
float cascade_at(vec3 position) {
    vec3 ends = lighting.cascade_ends.xyz;
    return dot(saturate((distance_of(position) / ends - 1.0) / CASCADE_BLEND + 1.0), vec3(1.0));
}

float cascaded_shadow(uint key_light, Surface surface, vec2 pixel) {
    float cascade = cascade_at(surface.position);
    float lit = 0.0;
    for (float layer = floor(cascade); layer < cascade + 1.0; layer++) {
        Cascades of = lighting.cascades[key_light];
        vec4 window = layer < 2.0 ? (layer < 1.0 ? of.windows[0] : of.windows[1]) : (layer < 3.0 ? of.windows[2] : of.windows[3]);
        ShadowMap map = lighting.shadows[key_light];
        map.uv_scale = window.xy;
        map.uv_offset = window.zw;
        map.layer += layer;
        Receiver receiver = receiver_in(map, false, false, surface.position, surface.mesh_normal);
        lit += (1.0 - abs(layer - cascade)) * filtered_shadow(shadow_maps, shadow_values, receiver, lighting.key_lights[key_light].radius, pixel);
    }
    return lit;
}

// The mask has one surface per pixel. A sample of another surface takes the neighbour that is nearest in depth.
ivec2 mask_pixel(vec3 position, vec2 pixel) {
    ivec2 best = ivec2(pixel);
    if (!LIT_BY(LIGHTING_MULTISAMPLED)) return best;
    vec4 clip = view.clip_from_world * vec4(position, 1.0);
    float least = 2.0;
    [[unroll]] for (int tap = 0; tap < 5; tap++) {
        ivec2 other = clamp(ivec2(pixel) + (tap < 3 ? ivec2(tap - 1, 0) : ivec2(0, 2 * tap - 7)), ivec2(0), ivec2(view.size_pixels) - 1);
        float error = abs(texelFetch(more_shadow_values, ivec3(other, 0), 0).r - clip.z / clip.w) * (tap == 1 ? 0.25 : 1.0);
        if (error < least) best = other;
        least = min(least, error);
    }
    return best;
}

float light_visibility(uint key_light, Surface surface, vec2 pixel) {
    uint shadow = key_light_flags(key_light) & LIGHT_SHADOW_MASK;
    bool perspective = (key_light_flags(key_light) & LIGHT_KIND_MASK) != LIGHT_DIRECTIONAL;
    if (!ANY_KEY_LIGHT(LIGHT_SHADOW_MASK)) return 1.0;
    if (shadow == 0u) return 1.0;
    if (shadow == LIGHT_SHADOW_SCREEN) return texelFetch(shadow_values, ivec3(mask_pixel(surface.position, pixel), key_light / 4u), 0)[key_light % 4u];
    if (LIT_BY(LIGHTING_CASCADES) && !perspective) return cascaded_shadow(key_light, surface, pixel);
    Receiver receiver = receiver_in(lighting.shadows[key_light], perspective, shadow == LIGHT_SHADOW_CUBE, surface.position, surface.mesh_normal);
    float radius = lighting.key_lights[key_light].radius;
    if (ANY_KEY_LIGHT(LIGHT_SHADOW_CUBE) && shadow == LIGHT_SHADOW_CUBE) return filtered_shadow(shadow_cubes, more_shadow_values, receiver, radius, pixel);
    return filtered_shadow(shadow_maps, shadow_values, receiver, radius, pixel);
}

#endif
