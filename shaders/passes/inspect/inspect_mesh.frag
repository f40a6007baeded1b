#version 450
// The debug views that need the meshes drawn again.
#include "interface/inspect.glsl"
#include "interface/mesh_fragment.glsl"
#include "lib/clusters.glsl"
#include "lib/false_color.glsl"
#include "lib/visibility.glsl"

layout(constant_id = 5) const uint SHOW = SHOW_UV;

layout(location = 0) out vec4 color;

void main() {
    vec2 uv = mesh_point().uvs.xy;
    vec2 texel = map_uv(MAP_BASE_COLOR, mesh_point().uvs) * vec2(textureSize(maps[MAP_BASE_COLOR], 0));
    float mip = log2(max(max(length(dFdx(texel)), length(dFdy(texel))), 1.0));
    Surface surface = fragment_surface();
    // A little shading keeps the shapes readable.
    float relief = 0.6 + 0.4 * abs(dot(surface.mesh_normal, toward_viewer(surface.position)));

    color = as_data(vec3(fract(uv), 0.0));
    if (SHOW == SHOW_MIP) color = as_data(HAS_MAP(MAP_BASE_COLOR) ? heat(floor(mip + 0.5) / 8.0) : vec3(0.5 * relief));
    // Added up: red fills after four layers, green after sixteen.
    if (SHOW == SHOW_OVERDRAW) color = vec4(1.0 / 4.0, 1.0 / 16.0, 1.0 / 64.0, 1.0);
    if (SHOW == SHOW_LIGHTS) {
        uint count = LIT_BY(LIGHTING_MORE_LIGHTS) ? clusters.words[cluster_at(lighting.grid, gl_FragCoord.xy, distance_of(surface.position))] : 0u;
        for (uint index = 0u; index < MOST_KEY_LIGHTS; index++) count += uint(key_light_flags(index) != 0u);
        color = as_data(heat(float(count) / 32.0) * relief);
    }
    if (SHOW == SHOW_CASCADES) color = as_data(heat(1.0 - cascade_at(surface.position) / 3.0) * relief * mix(0.4, 1.0, light_visibility(0u, surface, gl_FragCoord.xy)));
}
