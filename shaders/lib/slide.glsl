// A picture that a spot light projects, filling the square around its cone.
#ifndef LIB_SLIDE
#define LIB_SLIDE
#include "interface/lighting.glsl"

vec3 projected_light(sampler2DArray pictures, Light light, vec3 position) {
    vec3 ray = position - light.position;
    vec2 place = vec2(dot(ray, light.slide_right), dot(ray, cross(light.direction, light.slide_right))) / max(dot(ray, light.direction), 1e-20);
    return light.slide < 0.0 ? vec3(1.0) : textureLod(pictures, vec3(0.5 + 0.5 * clamp(place, -1.0, 1.0), light.slide), 0.0).rgb;
}

#endif
