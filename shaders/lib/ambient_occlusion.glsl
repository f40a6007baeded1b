// Looks up a surface's ambient occlusion (AO), whichever technique computed it, and combines it with the material's
// baked occlusion map.
#ifndef LIB_AMBIENT_OCCLUSION
#define LIB_AMBIENT_OCCLUSION
#include "interface/lighting.glsl"
#include "interface/surface.glsl"
#include "interface/view.glsl"

// Two AO texels belong to the same surface if their view depths differ by about this fraction. The value is empirical,
// and amounts to two to four rounding steps of the half float that stores the depth.
const float AO_DEPTH_TOLERANCE = 0.002;

struct AmbientOcclusion {
    // The fractions of the environment's light that reach the diffuse and the specular lobe.
    float diffuse_visibility;
    float specular_visibility;
    // The fraction of the hemisphere that other surfaces cover.
    float occluded_fraction;
    // The mean radiance of those surfaces, premultiplied by the confidence in alpha.
    vec4 occluder_radiance;
};

// The AO image may be smaller than the view, so this is a bilateral upsample: the bilinear weight of each of the four
// nearest texels falls with its difference in depth.
AmbientOcclusion upsample_ambient_occlusion(Surface surface, vec2 pixel, float n_dot_v) {
    // This empirical floor lets a texel at the right depth win even where its bilinear weight is zero.
    const float MIN_BILINEAR_WEIGHT = 0.01;
    vec2 texels_per_pixel = vec2(textureSize(ambient_occlusion, 0)) / view.picture_size_pixels;
    vec2 position = (pixel + view.tile_offset) * texels_per_pixel - 0.5;
    vec2 fraction = fract(position);
    float depth = view_depth(surface.position) / view.far_distance;
    // Depth changes faster between texels at grazing angles, so the tolerance grows there, up to tenfold.
    float tolerance = max(depth * AO_DEPTH_TOLERANCE / max(n_dot_v, 0.1), 1e-12);
    vec4 sum = vec4(1e-20, 1e-20, 0.0, 1e-20);
    vec4 radiance_sum = vec4(0.0);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec2 offset = ivec2(corner & 1, corner >> 1);
        ivec2 texel = clamp(ivec2(floor(position)) + offset, ivec2(0), textureSize(ambient_occlusion, 0) - 1);
        vec4 tap = texelFetch(ambient_occlusion, texel, 0);
        vec2 bilinear = 1.0 - abs(vec2(offset) - fraction);
        float weight = (bilinear.x * bilinear.y + MIN_BILINEAR_WEIGHT) / (1.0 + square((tap.b - depth) / tolerance));
        sum += vec4(tap.rga, 1.0) * weight;
        if (HAS_LIGHTING(LIGHTING_BOUNCE)) radiance_sum += texelFetch(bounce, texel, 0) * weight;
    }
    return AmbientOcclusion(sum.x / sum.w, sum.y / sum.w, sum.z / sum.w, radiance_sum / sum.w);
}

AmbientOcclusion ambient_occlusion_at(Surface surface, vec2 pixel, float n_dot_v) {
    AmbientOcclusion ao = AmbientOcclusion(1.0, 1.0, 0.0, vec4(0.0));
    if (HAS_LIGHTING(LIGHTING_AO)) ao = upsample_ambient_occlusion(surface, pixel, n_dot_v);
    // World-space AO already contains the occlusion that a baked map approximates.
    if (HAS_LIGHTING(LIGHTING_WORLD_SPACE_AO)) return ao;
    // Screen-space and baked AO capture much the same occluders, so multiplying them would count those twice.
    ao.diffuse_visibility = min(ao.diffuse_visibility, surface.occlusion);
    ao.occluded_fraction = 1.0 - ao.diffuse_visibility;
    // This is the specular occlusion fit of Lagarde and de Rousiers (2014): a smooth surface that faces the viewer is
    // occluded less than a diffuse one.
    ao.specular_visibility = saturate(
        pow(n_dot_v + ao.diffuse_visibility, exp2(-16.0 * square(surface.roughness) - 1.0)) - ao.occluded_fraction);
    return ao;
}

#endif
