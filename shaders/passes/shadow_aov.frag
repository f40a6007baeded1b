#version 450
#include "interface/mesh_fragment.glsl"
#include "lib/light.glsl"
#include "lib/visibility.glsl"

layout(location = 0) out float visibility;

void main() {
    Surface surface = fragment_surface();
    uint flags = key_light_flags(0u);
    bool faces_light = dot(surface.mesh_normal, incident_light(lighting.key_lights[0], flags & LIGHT_KIND_MASK, surface.position).l) > 0.0;
    visibility = light_visibility(0u, surface, gl_FragCoord.xy) * float(flags != 0u && faces_light);
}
