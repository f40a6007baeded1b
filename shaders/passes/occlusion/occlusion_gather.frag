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
layout(set = 3, binding = 3) uniform SkyPatches { SkyPatch at[OCCLUSION_MAPS_PER_PASS]; } patches;

// Diffuse and specular light that arrives, then the same if nothing were in the way.
layout(location = 0) out vec4 sums;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float depth = texelFetch(depths, pixel, 0).r;
    vec4 surface = texelFetch(normals, pixel, 0);
    vec3 position = world_position_at(gl_FragCoord.xy / vec2(textureSize(depths, 0)), depth);
    vec3 v = toward_viewer(position);

    sums = vec4(0.0);
    for (uint index = 0u; index < OCCLUSION_MAPS_PER_PASS && depth > 0.0; index++) {
        SkyPatch sky = patches.at[index];
        Receiver receiver = receiver_in(sky.map, false, false, position, surface.xyz);
        float lit = lit_at(patch_maps, receiver, receiver.uv);
        // A lobe narrower than a patch would fall between the directions.
        float alpha = min(length(vec2(square(surface.w), 0.5 * sky.radians)), 1.0);
        float specular = 0.25 * ggx_distribution(saturate(dot(surface.xyz, unit(v + sky.toward))), alpha);
        vec2 open = sky.power * saturate(dot(surface.xyz, sky.toward)) * vec2(1.0, specular);
        sums += vec4(open * lit, open);
    }
}
