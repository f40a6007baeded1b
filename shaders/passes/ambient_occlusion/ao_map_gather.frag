#version 450
// World-space ambient occlusion from shadow maps. It sums the light that each pixel gets from a batch of environment
// patches, both with and without their shadows. ao_map_ratio.frag then divides the two sums.
#include "interface/ao_maps.glsl"
#include "interface/view.glsl"
#include "lib/microfacet.glsl"
#include "lib/sampling.glsl"
#include "lib/shadow_map.glsl"

struct EnvironmentPatch {
    ShadowMap map;
    vec3 direction;
    // The patch's luminance times its solid angle.
    float power;
    float angular_radius;
};

layout(set = 3, binding = 0) uniform sampler2D depths;
layout(set = 3, binding = 1) uniform sampler2D normals;
layout(set = 3, binding = 2) uniform sampler2DArrayShadow patch_maps;
layout(set = 3, binding = 3) uniform sampler2DArray patch_depths;
layout(set = 3, binding = 4) uniform EnvironmentPatches {
    layout(offset = 16) EnvironmentPatch at[AO_MAPS_PER_PASS];
} patches;

// The shadowed diffuse and specular light, followed by the unshadowed diffuse and specular light.
layout(location = 0) out vec4 sums;
// The shadowed and the unshadowed diffuse light under a uniform environment.
layout(location = 1) out vec4 uniform_sums;

// Each pixel of a 4x4 tile samples a different direction within the patch, so the shadow is soft after the blur. The
// shadow map exists only for the central direction, so the lookup is offset in proportion to the blocker's distance.
float patch_visibility(EnvironmentPatch source, vec3 position, vec3 normal, float rotation) {
    const bool IS_PERSPECTIVE = false;
    const bool IS_CUBE = false;
    ShadowReceiver receiver = make_shadow_receiver(source.map, IS_PERSPECTIVE, IS_CUBE, position, normal);
    vec3 jitter = vec3(vogel_disk(bayer4(uvec2(gl_FragCoord.xy)), 16u, rotation) * source.angular_radius, 0.0);
    ShadowCoord coord = shadow_coord(receiver, vec3(0.0));
    float gap = blocker_distance(patch_depths, receiver, coord);
    // A point that the patch's centre lights may still be in a penumbra, so also look for a blocker half way to the
    // map's near plane.
    vec3 search_offset = jitter * 0.5 * (coord.distance - source.map.range.x);
    float nearby_gap = blocker_distance(patch_depths, receiver, shadow_coord(receiver, search_offset));
    coord = shadow_coord(receiver, jitter * (gap > 0.0 ? gap : nearby_gap));
    return shadow_compare(patch_maps, coord, coord.uv);
}

// The sampling pattern is rotated by this many turns from one patch to the next. The value is empirical.
const float ROTATION_PER_PATCH = 0.29;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float depth = texelFetch(depths, pixel, 0).r;
    vec4 normal_and_roughness = texelFetch(normals, pixel, 0);
    vec3 n = normal_and_roughness.xyz;
    float roughness = normal_and_roughness.w;
    vec3 position = world_position_from_depth(gl_FragCoord.xy / vec2(textureSize(depths, 0)), depth);
    vec3 v = direction_to_viewer(position);

    sums = uniform_sums = vec4(0.0);
    for (uint index = 0u; index < AO_MAPS_PER_PASS && depth > 0.0; index++) {
        EnvironmentPatch source = patches.at[index];
        float visibility = patch_visibility(source, position, n, ROTATION_PER_PATCH * float(index));
        // The lobe is widened by the patch's size, because a narrower one would fall between the patches' directions.
        float alpha = min(length(vec2(square(roughness), 0.5 * source.angular_radius)), 1.0);
        float specular = 0.25 * ggx_distribution(saturate(dot(n, normalize_or_zero(v + source.direction))), alpha);
        vec2 unshadowed = source.power * saturate(dot(n, source.direction)) * vec2(1.0, specular);
        sums += vec4(unshadowed * visibility, unshadowed);
        uniform_sums.xy += square(source.angular_radius) * saturate(dot(n, source.direction)) * vec2(visibility, 1.0);
    }
}
