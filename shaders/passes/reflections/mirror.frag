#version 450
// Blends a planar reflection over the mirror's own shaded surface. The environment shows where the reflection is empty.
#include "interface/mesh_fragment.glsl"
#include "lib/ibl.glsl"

// The reflected view, flipped horizontally.
layout(set = 3, binding = 0) uniform sampler2D reflection;

// This is 1 if the plane has a reflected view, and 0 if not.
layout(push_constant) uniform Push { float has_reflection; };

layout(location = 0) out vec4 color;

void main() {
    Surface surface = fragment_surface();
    vec2 uv = gl_FragCoord.xy / view.size_pixels;
    vec4 reflected = textureLod(reflection, vec2(1.0 - uv.x, uv.y), 0.0) * has_reflection;
    vec3 environment = ibl_specular(reflect(-direction_to_viewer(surface.position), surface.mesh_normal), 0.0);
    color = vec4(min(reflected.rgb + (1.0 - reflected.a) * environment, MAX_RADIANCE), 1.0) * FACTORS.mirror;
}
