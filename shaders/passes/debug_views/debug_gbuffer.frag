#version 450
// Draws the debug views that show the contents of the G-buffer.
#include "interface/debug_views.glsl"
#include "interface/view.glsl"
#include "lib/false_color.glsl"
#include "lib/gbuffer.glsl"

layout(constant_id = 0) const uint DEBUG_VIEW = DEBUG_VIEW_ALBEDO;

layout(set = 3, binding = 0) uniform sampler2D colors;
layout(set = 3, binding = 1) uniform sampler2D normals;
layout(set = 3, binding = 2) uniform sampler2D materials;
layout(set = 3, binding = 3) uniform sampler2D depths;
layout(set = 3, binding = 4) uniform sampler2D emissive;

layout(push_constant) uniform Push { float near; };

layout(location = 0) out vec4 color;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float depth = texelFetch(depths, pixel, 0).r;
    GBufferTexels texels =
        GBufferTexels(texelFetch(colors, pixel, 0), texelFetch(normals, pixel, 0), texelFetch(materials, pixel, 0));
    Surface surface = unpack_gbuffer(texels, world_position_from_depth(gl_FragCoord.xy / view.size_pixels, depth));
    color = vec4(surface.base_color, 1.0);
    if (DEBUG_VIEW == DEBUG_VIEW_NORMAL) color = data_color(0.5 + 0.5 * surface.normal);
    if (DEBUG_VIEW == DEBUG_VIEW_ROUGHNESS) color = data_color(vec3(surface.roughness));
    if (DEBUG_VIEW == DEBUG_VIEW_METALLIC) color = data_color(vec3(surface.metallic));
    if (DEBUG_VIEW == DEBUG_VIEW_OCCLUSION) color = data_color(vec3(surface.occlusion));
    if (DEBUG_VIEW == DEBUG_VIEW_EMISSIVE) color = texelFetch(emissive, pixel, 0);
    if (DEBUG_VIEW == DEBUG_VIEW_DEPTH) {
        color = data_color(vec3((view.far_distance - view_depth(surface.position)) / (view.far_distance - near)));
    }
    if (depth == 0.0) color = vec4(0.0);
}
