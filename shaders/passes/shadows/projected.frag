#version 450
// Applies a projected shadow texture: a receiver is in shadow wherever the casters' silhouette covers it.
#include "interface/mesh_fragment.glsl"
#include "lib/shadow_filters.glsl"

layout(set = 3, binding = 0) uniform sampler2DArrayShadow silhouettes;
layout(set = 3, binding = 1) uniform Projector { layout(offset = 16) ShadowMap map; } projector;

layout(location = 0) out vec4 visibility;

void main() {
    Surface surface = fragment_surface();
    bool is_perspective = (KEY_LIGHTS & LIGHT_KIND_BITS) != LIGHT_DIRECTIONAL;
    bool is_cube = (KEY_LIGHTS & LIGHT_SHADOW_BITS) == LIGHT_SHADOW_CUBE;
    ShadowReceiver receiver =
        make_shadow_receiver(projector.map, is_perspective, is_cube, surface.position, surface.mesh_normal);
    // Comparing at the far plane makes any caster shadow the point, so the depth map acts as a silhouette.
    ShadowCoord coord = shadow_coord(receiver, vec3(0.0));
    coord.depth = 0.0;
    coord.depth_per_uv = vec2(0.0);
    float size = projector.map.size_texels;
    visibility = vec4(HAS_LIGHTING(LIGHTING_PCF) ? shadow_pcf(silhouettes, coord, size)
                                                 : shadow_hard(silhouettes, coord, size));
}
