// Light cookies: textures that spot lights project. A cookie fills the square around the light's cone.
#ifndef LIB_LIGHT_COOKIE
#define LIB_LIGHT_COOKIE
#include "interface/lighting.glsl"
#include "lib/math.glsl"

// Returns the colour by which the cookie multiplies the light at a position, or white if the light has none.
vec3 sample_light_cookie(sampler2DArray cookies, Light light, vec3 position) {
    vec3 offset = position - light.position;
    vec2 projected = vec2(dot(offset, light.cookie_right), dot(offset, cross(light.direction, light.cookie_right)))
        / max(dot(offset, light.direction), 1e-20);
    vec3 color = textureLod(cookies, vec3(0.5 + 0.5 * clamp(projected, -1.0, 1.0), light.cookie_layer), 0.0).rgb;
    return select(light.cookie_layer < 0.0, vec3(1.0), color);
}

#endif
