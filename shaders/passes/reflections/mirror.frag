#version 450
// Blends the mirrored view over a mirror's own surface.
#include "interface/mesh_fragment.glsl"
#include "lib/environment_light.glsl"

// The mirrored view, with left and right exchanged.
layout(set = 3, binding = 0) uniform sampler2D reflection;

// 0 where the plane has no mirrored view.
layout(push_constant) uniform Push { float is_drawn; };

layout(location = 0) out vec4 color;

void main() {
    Surface surface = fragment_surface();
    vec2 uv = gl_FragCoord.xy / view.size_pixels;
    vec4 seen = textureLod(reflection, vec2(1.0 - uv.x, uv.y), 0.0) * is_drawn;
    vec3 beyond = glossy_radiance(reflect(-toward_viewer(surface.position), surface.mesh_normal), 0.0);
    color = vec4(min(seen.rgb + (1.0 - seen.a) * beyond, MOST_RADIANCE), 1.0) * FACTORS.mirror;
}
