#version 450
// The environment, as the background.
#include "interface/lighting.glsl"
#include "interface/view.glsl"
#include "lib/panorama.glsl"

layout(set = 3, binding = 0) uniform sampler2D panorama;

layout(location = 0) out vec4 color;

void main() {
    vec3 ray = ray_direction(gl_FragCoord.xy / view.size_pixels);
    vec3 radiance = textureLod(panorama, equirectangular_uv(lighting.environment_from_world * ray), 0.0).rgb;
    radiance = radiance * lighting.environment_intensity + (LIT_BY(LIGHTING_AMBIENT) ? lighting.ambient : vec3(0.0));
    color = vec4(min(radiance, MOST_RADIANCE), 1.0);
}
