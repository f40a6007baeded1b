#version 450
// Writes one arbitrary output variable (AOV) of the surface, such as its depth or its normal, instead of its colour.
#include "interface/aov.glsl"
#include "interface/mesh_fragment.glsl"
#include "lib/light.glsl"
#include "lib/shadows.glsl"

layout(constant_id = 16) const uint KIND = AOV_DEPTH;

layout(location = 0) out vec4 value;

// A blended surface is treated as opaque, unless its alpha is below this value.
const float MIN_OPACITY = 0.05;

float first_light_visibility(Surface surface) {
    uint flags = key_light_flags(0u);
    vec3 l = incident_light(lighting.key_lights[0], flags & LIGHT_KIND_BITS, surface.position).l;
    bool faces_light = dot(surface.mesh_normal, l) > 0.0;
    return light_visibility(0u, surface, gl_FragCoord.xy) * float(flags != 0u && faces_light);
}

void main() {
    Surface surface = fragment_surface();
    if (surface.alpha < MIN_OPACITY) discard;
    if (KIND == AOV_DEPTH) value = vec4(view_depth(surface.position));
    if (KIND == AOV_NORMAL) value = vec4(surface.normal, 0.0);
    if (KIND == AOV_POSITION) value = vec4(surface.position + view.origin, 0.0);
    if (KIND == AOV_ALBEDO) value = vec4(surface.base_color, 0.0);
    if (KIND == AOV_UV) value = varying_uvs;
    if (KIND == AOV_ID) value = vec4(varying_ids.x);
    if (KIND == AOV_SHADOW) value = vec4(first_light_visibility(surface));
}
