#version 450
// The debug views that show what the G-buffer holds.
#include "interface/inspect.glsl"
#include "interface/view.glsl"
#include "lib/false_color.glsl"
#include "lib/gbuffer.glsl"

layout(constant_id = 0) const uint SHOW = SHOW_ALBEDO;

layout(set = 3, binding = 0) uniform sampler2D colors;
layout(set = 3, binding = 1) uniform sampler2D normals;
layout(set = 3, binding = 2) uniform sampler2D glosses;
layout(set = 3, binding = 3) uniform sampler2D depths;
layout(set = 3, binding = 4) uniform sampler2D emission;

layout(push_constant) uniform Push { float near; };

layout(location = 0) out vec4 color;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float depth = texelFetch(depths, pixel, 0).r;
    Texels texels = Texels(texelFetch(colors, pixel, 0), texelFetch(normals, pixel, 0), texelFetch(glosses, pixel, 0));
    Surface surface = unpack_surface(texels, world_position_at(gl_FragCoord.xy / view.size_pixels, depth));
    color = vec4(surface.base_color, 1.0);
    if (SHOW == SHOW_NORMAL) color = as_data(0.5 + 0.5 * surface.normal);
    if (SHOW == SHOW_ROUGHNESS) color = as_data(vec3(surface.roughness));
    if (SHOW == SHOW_METALLIC) color = as_data(vec3(surface.metallic));
    if (SHOW == SHOW_OCCLUSION) color = as_data(vec3(surface.occlusion));
    if (SHOW == SHOW_EMISSIVE) color = texelFetch(emission, pixel, 0);
    if (SHOW == SHOW_DEPTH) color = as_data(vec3((view.reach - distance_of(surface.position)) / (view.reach - near)));
    if (depth == 0.0) color = vec4(0.0);
}
