#version 450
// Draws the debug views that the G-buffer cannot supply: UVs, mip levels, overdraw, light counts and shadow cascades.
#include "interface/debug_views.glsl"
#include "interface/mesh_fragment.glsl"
#include "lib/clusters.glsl"
#include "lib/false_color.glsl"
#include "lib/shadows.glsl"

layout(constant_id = 16) const uint DEBUG_VIEW = DEBUG_VIEW_UV;

layout(location = 0) out vec4 color;

// The heat map is red at these values.
const float MAX_SHOWN_MIP = 8.0;
const float MAX_SHOWN_LIGHTS = 32.0;
// The cascade view darkens shadows to this brightness.
const float SHADOW_BRIGHTNESS = 0.4;

void main() {
    vec2 uv = fragment_mesh_point().uvs.xy;
    vec2 texel = map_uv(MAP_BASE_COLOR, fragment_mesh_point().uvs) * vec2(textureSize(MAP(MAP_BASE_COLOR), 0));
    float mip = log2(max(max(length(dFdx(texel)), length(dFdy(texel))), 1.0));
    Surface surface = fragment_surface();
    // A little shading keeps the shapes readable.
    float shading = 0.6 + 0.4 * abs(dot(surface.mesh_normal, direction_to_viewer(surface.position)));

    color = data_color(vec3(fract(uv), 0.0));
    if (DEBUG_VIEW == DEBUG_VIEW_MIP) {
        color = data_color(HAS_MAP(MAP_BASE_COLOR) ? heat_map(floor(mip + 0.5) / MAX_SHOWN_MIP) : vec3(0.5 * shading));
    }
    // Overdraw is blended additively, so red saturates after 4 layers, green after 16 and blue after 64.
    if (DEBUG_VIEW == DEBUG_VIEW_OVERDRAW) color = vec4(1.0 / 4.0, 1.0 / 16.0, 1.0 / 64.0, 1.0);
    if (DEBUG_VIEW == DEBUG_VIEW_LIGHTS) {
        uint count = HAS_LIGHTING(LIGHTING_EXTRA_LIGHTS)
            ? clusters.words[cluster_offset_at(lighting.grid, gl_FragCoord.xy, view_depth(surface.position))]
            : 0u;
        for (uint index = 0u; index < MAX_KEY_LIGHTS; index++) count += uint(key_light_flags(index) != 0u);
        color = data_color(heat_map(float(count) / MAX_SHOWN_LIGHTS) * shading);
    }
    if (DEBUG_VIEW == DEBUG_VIEW_CASCADES) {
        vec3 tint = heat_map(1.0 - cascade_at(surface.position) / float(MAX_CASCADES - 1u));
        float shadow = mix(SHADOW_BRIGHTNESS, 1.0, light_visibility(0u, surface, gl_FragCoord.xy));
        color = data_color(tint * shading * shadow);
    }
}
