// Everything that lights a view. Each pass that shades reads this one set.
#ifndef INTERFACE_LIGHTING
#define INTERFACE_LIGHTING

// The first lights are unrolled and specialized one by one, and only they can cast shadows.
const uint MOST_KEY_LIGHTS = 8u;
const uint BITS_PER_KEY_LIGHT = 4u;
const uint LIGHT_DIRECTIONAL = 1u;
const uint LIGHT_POINT = 2u;
const uint LIGHT_SPOT = 3u;
const uint LIGHT_KIND_MASK = 3u;
const uint LIGHT_SHADOW_MAP = 1u << 2;
const uint LIGHT_SHADOW_CUBE = 1u << 3;

const uint LIGHTING_ENVIRONMENT = 1u << 0;
const uint LIGHTING_AMBIENT = 1u << 1;
const uint LIGHTING_MORE_LIGHTS = 1u << 2;
const uint LIGHTING_PCF = 1u << 3;
const uint LIGHTING_OCCLUSION = 1u << 4;
const uint LIGHTING_SPECULAR_OCCLUSION = 1u << 5;

const uint ENVIRONMENT_MIPS = 6u;
const uint BRDF_TABLE_SIZE = 32u;

// BITS_PER_KEY_LIGHT of LIGHT_* for each key light, zero where there is none.
layout(constant_id = 3) const uint KEY_LIGHTS = 0u;
layout(constant_id = 4) const uint LIGHTING = 0u;

#define LIT_BY(source) ((LIGHTING & (source)) != 0u)

struct Light {
    vec3 position;
    // 0 for a light that reaches everywhere.
    float inverse_range;
    // The way that the light travels.
    vec3 direction;
    float radius;
    vec3 intensity;
    // The cap on 1 / (c + l d + q d^2).
    float most_attenuation;
    vec3 attenuation;
    float spot_exponent;
    // Scale and offset that take the cosine from the axis to 0 at the outer cone and 1 at the inner.
    vec2 spot_ramp;
    uint kind;
};

struct ShadowMap {
    // Rigid. The light looks along -Z.
    mat4 light_from_world;
    // From light space's xy, over distance in perspective, to texture coordinates.
    vec2 uv_scale;
    vec2 uv_offset;
    // Depth is x * distance + y, or in perspective x / distance + y.
    vec2 depth_from_distance;
    float layer;
    float size_texels;
};

layout(set = 1, binding = 0) uniform Lighting {
    Light key_lights[MOST_KEY_LIGHTS];
    ShadowMap shadows[MOST_KEY_LIGHTS];
    mat3 environment_from_world;
    vec3 ambient;
    float environment_intensity;
    // Occlusion pixels per view pixel.
    vec2 occlusion_scale;
    uint more_light_count;
} lighting;

layout(set = 1, binding = 1) readonly buffer MoreLights { Light at[]; } more_lights;
layout(set = 1, binding = 2) uniform sampler2D brdf_table;
layout(set = 1, binding = 3) uniform samplerCube prefiltered_radiance;
// Over pi, so it is the radiance of a white Lambertian surface.
layout(set = 1, binding = 4) uniform samplerCube irradiance;
layout(set = 1, binding = 5) uniform sampler2DArrayShadow shadow_maps;
// Six layers per light.
layout(set = 1, binding = 6) uniform sampler2DArrayShadow shadow_cubes;
// Diffuse visibility, specular visibility, and distance over the view's reach.
layout(set = 1, binding = 7) uniform sampler2D occlusion;

#endif
