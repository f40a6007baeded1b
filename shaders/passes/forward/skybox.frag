#version 450
// Draws the environment map as the background.
#include "interface/lighting.glsl"
#include "interface/view.glsl"
#include "lib/environment_map.glsl"

layout(set = 3, binding = 0) uniform sampler2D environment_map;

layout(location = 0) out vec4 color;

void main() {
    vec3 direction = camera_ray_direction(gl_FragCoord.xy / view.size_pixels);
    vec2 uv = equirectangular_uv(lighting.environment_from_world * direction);
    vec4 texel = textureLod(environment_map, uv, 0.0);
    vec3 radiance = texel.rgb * texel.a;
    radiance = radiance * lighting.environment_intensity
        + (HAS_LIGHTING(LIGHTING_AMBIENT) ? lighting.ambient : vec3(0.0));
    color = vec4(min(radiance, MAX_RADIANCE), 1.0);
}
