#version 450
// Darkens whatever the casters' silhouettes cover, as the light sees them.
#include "interface/mesh_fragment.glsl"
#include "lib/shadow_filters.glsl"

layout(set = 3, binding = 0) uniform sampler2DArrayShadow silhouettes;
layout(set = 3, binding = 1) uniform Projector { layout(offset = 16) ShadowMap map; } projector;

layout(location = 0) out vec4 visibility;

void main() {
    Surface surface = fragment_surface();
    bool perspective = (KEY_LIGHTS & LIGHT_KIND_MASK) != LIGHT_DIRECTIONAL;
    Receiver receiver = receiver_in(projector.map, perspective, (KEY_LIGHTS & LIGHT_SHADOW_MASK) == LIGHT_SHADOW_CUBE, surface.position, surface.mesh_normal);
    // Compared at the far plane, any caster at all covers the point: the map is only a silhouette.
    MapPoint point = map_point(receiver, vec3(0.0));
    point.depth = 0.0;
    point.depth_per_uv = vec2(0.0);
    float size = projector.map.size_texels;
    visibility = vec4(LIT_BY(LIGHTING_PCF) ? lit_under_tent(silhouettes, point, size) : lit_hard(silhouettes, point, size));
}
