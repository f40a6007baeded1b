// Returns the visibility of a key light, whichever shadow technique is in use: a shadow map, a cube map, cascaded
// shadow maps or a screen-space mask.
#ifndef LIB_SHADOWS
#define LIB_SHADOWS
#include "interface/surface.glsl"
#include "interface/view.glsl"
#include "lib/shadow_filters.glsl"

// A cascade fades into the next over this fraction of the view depth at which it ends.
const float CASCADE_BLEND = 0.1;

// Returns the LIGHT_* flags of a key light, or 0 if its slot is unused.
uint key_light_flags(uint index) {
    return bitfieldExtract(KEY_LIGHTS, int(index * BITS_PER_KEY_LIGHT), int(BITS_PER_KEY_LIGHT));
}

// Applies the pipeline's shadow filter. `values` holds the maps' depths for PCSS, or their moments for VSM. It is a
// macro so that a pipeline binds only the images that its filter reads.
#define FILTERED_SHADOW(maps, values, receiver, light_radius, pixel) ( \
    HAS_LIGHTING(LIGHTING_PCF) ? shadow_pcf(maps, shadow_coord(receiver, vec3(0.0)), receiver.map.size_texels) \
    : HAS_LIGHTING(LIGHTING_PCSS) \
        ? shadow_pcss(maps, values, receiver, light_radius, interleaved_gradient_noise(pixel + view.tile_offset)) \
    : HAS_LIGHTING(LIGHTING_VSM) ? shadow_vsm(values, receiver, lighting.light_bleeding_reduction) \
    : shadow_hard(maps, shadow_coord(receiver, vec3(0.0)), receiver.map.size_texels))

// Returns the index of the cascade. The fractional part is the blend weight of the next cascade.
float cascade_at(vec3 position) {
    vec3 ends = lighting.cascade_ends.xyz;
    return dot(saturate((view_depth(position) / ends - 1.0) / CASCADE_BLEND + 1.0), vec3(1.0));
}

float cascaded_shadow(uint key_light, Surface surface, vec2 pixel) {
    const bool IS_PERSPECTIVE = false;
    const bool IS_CUBE = false;
    float cascade = cascade_at(surface.position);
    float visibility = 0.0;
    for (float layer = floor(cascade); layer < cascade + 1.0; layer++) {
        Cascades cascades = lighting.cascades[key_light];
        vec4 uv_transform = layer < 2.0 ? (layer < 1.0 ? cascades.uv_transforms[0] : cascades.uv_transforms[1])
                                  : (layer < 3.0 ? cascades.uv_transforms[2] : cascades.uv_transforms[3]);
        ShadowMap map = lighting.shadows[key_light];
        map.uv_scale = uv_transform.xy;
        map.uv_offset = uv_transform.zw;
        map.layer += layer;
        ShadowReceiver receiver =
            make_shadow_receiver(map, IS_PERSPECTIVE, IS_CUBE, surface.position, surface.mesh_normal);
        visibility += (1.0 - abs(layer - cascade))
            * FILTERED_SHADOW(shadow_maps, shadow_map_values, receiver, lighting.key_lights[key_light].radius, pixel);
    }
    return visibility;
}

// Returns the pixel of the shadow mask to read. The mask has one surface per pixel, so under multisampling a fragment
// takes whichever of its own pixel and the four adjacent ones is nearest in depth.
ivec2 shadow_mask_pixel(vec3 position, vec2 pixel) {
    // This empirical factor favours the fragment's own pixel.
    const float CENTRE_ERROR_SCALE = 0.25;
    ivec2 best = ivec2(pixel);
    if (!HAS_LIGHTING(LIGHTING_MULTISAMPLED)) return best;
    vec4 clip = view.clip_from_world * vec4(position, 1.0);
    float min_error = 2.0;
    [[unroll]] for (int tap = 0; tap < 5; tap++) {
        // The taps are left, centre, right, up and down.
        ivec2 offset = tap < 3 ? ivec2(tap - 1, 0) : ivec2(0, 2 * tap - 7);
        ivec2 candidate = clamp(ivec2(pixel) + offset, ivec2(0), ivec2(view.size_pixels) - 1);
        float mask_depth = texelFetch(shadow_mask_depth, ivec3(candidate, 0), 0).r;
        float error = abs(mask_depth - clip.z / clip.w) * (tap == 1 ? CENTRE_ERROR_SCALE : 1.0);
        if (error < min_error) best = candidate;
        min_error = min(min_error, error);
    }
    return best;
}

// Returns 0 in full shadow and 1 in full light.
float light_visibility(uint key_light, Surface surface, vec2 pixel) {
    uint technique = key_light_flags(key_light) & LIGHT_SHADOW_BITS;
    bool is_perspective = (key_light_flags(key_light) & LIGHT_KIND_BITS) != LIGHT_DIRECTIONAL;
    // The tests of ANY_KEY_LIGHT depend only on specialization constants, so the calls that they rule out are pruned.
    if (!ANY_KEY_LIGHT(LIGHT_SHADOW_BITS)) return 1.0;
    if (technique == 0u) return 1.0;
    if (HAS_LIGHTING(LIGHTING_SHADOW_MASK)) {
        ivec3 texel = ivec3(shadow_mask_pixel(surface.position, pixel), key_light / 4u);
        return texelFetch(shadow_mask, texel, 0)[key_light % 4u];
    }
    if (HAS_LIGHTING(LIGHTING_CASCADES) && !is_perspective) return cascaded_shadow(key_light, surface, pixel);
    bool is_cube = technique == LIGHT_SHADOW_CUBE;
    ShadowReceiver receiver = make_shadow_receiver(
        lighting.shadows[key_light], is_perspective, is_cube, surface.position, surface.mesh_normal);
    float light_radius = lighting.key_lights[key_light].radius;
    if (ANY_KEY_LIGHT(LIGHT_SHADOW_CUBE) && technique == LIGHT_SHADOW_CUBE) {
        return FILTERED_SHADOW(shadow_cubes, shadow_cube_values, receiver, light_radius, pixel);
    }
    return FILTERED_SHADOW(shadow_maps, shadow_map_values, receiver, light_radius, pixel);
}

#endif
