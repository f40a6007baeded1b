#version 450
// Adds up what a batch of directions gives each pixel, with and without their shadows.
#include "interface/occlusion_maps.glsl"
#include "interface/view.glsl"
#include "lib/microfacet.glsl"
#include "lib/sampling.glsl"
#include "lib/shadow_map.glsl"

struct SkyPatch {
    ShadowMap map;
    vec3 toward;
    // Luminance times solid angle.
    float power;
    float radians;
};

layout(set = 3, binding = 0) uniform sampler2D depths;
layout(set = 3, binding = 1) uniform sampler2D normals;
layout(set = 3, binding = 2) uniform sampler2DArrayShadow patch_maps;
layout(set = 3, binding = 3) uniform sampler2DArray patch_depths;
layout(set = 3, binding = 4) uniform SkyPatches { layout(offset = 16) SkyPatch at[OCCLUSION_MAPS_PER_PASS]; } patches;

// Diffuse and specular light that arrives, then the same if nothing were in the way.
layout(location = 0) out vec4 sums;
// The same for an even sky.
layout(location = 1) out vec4 even_sums;

// Each pixel of a 4x4 tile aims at another part of the patch, so that its edge is soft once they are averaged. The map
// has one direction only; a caster's distance says how far aside that other ray would meet it.
float lit_from(SkyPatch sky, vec3 position, vec3 normal, float turns) {
    Receiver receiver = receiver_in(sky.map, false, false, position, normal);
    vec3 aim = vec3(spiral_point(bayer4(uvec2(gl_FragCoord.xy)), 16u, turns) * sky.radians, 0.0);
    MapPoint point = map_point(receiver, vec3(0.0));
    float gap = caster_gap(patch_depths, receiver, point);
    // A point that the middle of the patch lights may still lie in a penumbra.
    float beside = caster_gap(patch_depths, receiver, map_point(receiver, aim * 0.5 * (point.distance - sky.map.range.x)));
    point = map_point(receiver, aim * (gap > 0.0 ? gap : beside));
    return lit_at(patch_maps, point, point.uv);
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float depth = texelFetch(depths, pixel, 0).r;
    vec4 surface = texelFetch(normals, pixel, 0);
    vec3 position = world_position_at(gl_FragCoord.xy / vec2(textureSize(depths, 0)), depth);
    vec3 v = toward_viewer(position);

    sums = even_sums = vec4(0.0);
    for (uint index = 0u; index < OCCLUSION_MAPS_PER_PASS && depth > 0.0; index++) {
        SkyPatch sky = patches.at[index];
        float lit = lit_from(sky, position, surface.xyz, 0.29 * float(index));
        // A lobe narrower than a patch would fall between the directions.
        float alpha = min(length(vec2(square(surface.w), 0.5 * sky.radians)), 1.0);
        float specular = 0.25 * ggx_distribution(saturate(dot(surface.xyz, unit(v + sky.toward))), alpha);
        vec2 open = sky.power * saturate(dot(surface.xyz, sky.toward)) * vec2(1.0, specular);
        sums += vec4(open * lit, open);
        even_sums.xy += square(sky.radians) * saturate(dot(surface.xyz, sky.toward)) * vec2(lit, 1.0);
    }
}
