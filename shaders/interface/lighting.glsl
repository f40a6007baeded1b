// The lighting descriptor set and its specialization constants: lights, shadows, IBL and ambient occlusion. Every pass
// that shades reads this set.
#ifndef INTERFACE_LIGHTING
#define INTERFACE_LIGHTING

// Each frame has a few key lights, which src/prepare/lights.rs chooses. Their loop is unrolled, each is specialized
// separately, and only they can cast shadows.
const uint MAX_KEY_LIGHTS = 8u;
const uint BITS_PER_KEY_LIGHT = 4u;
const uint LIGHT_DIRECTIONAL = 1u;
const uint LIGHT_POINT = 2u;
const uint LIGHT_SPOT = 3u;
const uint LIGHT_KIND_BITS = 3u;
const uint LIGHT_SHADOW_MAP = 4u;
const uint LIGHT_SHADOW_CUBE = 8u;
const uint LIGHT_SHADOW_SCREEN = 12u;
const uint LIGHT_SHADOW_BITS = 12u;

const uint LIGHTING_ENVIRONMENT = 1u << 0;
const uint LIGHTING_AMBIENT = 1u << 1;
const uint LIGHTING_EXTRA_LIGHTS = 1u << 2;
const uint LIGHTING_PCF = 1u << 3;
const uint LIGHTING_AO = 1u << 4;
const uint LIGHTING_WORLD_SPACE_AO = 1u << 5;
const uint LIGHTING_BOUNCE = 1u << 6;
const uint LIGHTING_PCSS = 1u << 7;
const uint LIGHTING_VSM = 1u << 8;
const uint LIGHTING_CASCADES = 1u << 9;
const uint LIGHTING_MULTISAMPLED = 1u << 10;
const uint LIGHTING_COOKIES = 1u << 11;
const uint LIGHTING_PHONG = 1u << 12;
const uint LIGHTING_BLINN_PHONG = 1u << 13;
const uint LIGHTING_PER_VERTEX = 1u << 14;
const uint LIGHTING_PER_FACE = 1u << 15;
const uint LIGHTING_SCREEN_DOOR = 1u << 16;
// The shadows are in a screen-space mask.
const uint LIGHTING_SHADOW_MASK = 1u << 17;
const uint LIGHTING_ALPHA_TO_COVERAGE = 1u << 18;

const uint MAX_CASCADES = 4u;
const uint CLUSTER_SLICES = 16u;

const uint IBL_MIPS = 6u;
const uint BRDF_LUT_SIZE = 32u;

// This holds BITS_PER_KEY_LIGHT bits of LIGHT_* flags for each key light, and zero for an unused slot.
layout(constant_id = 8) const uint KEY_LIGHTS = 0u;
layout(constant_id = 9) const uint LIGHTING = 0u;

#define HAS_LIGHTING(flags) ((LIGHTING & (flags)) != 0u)
#define IS_PHONG HAS_LIGHTING(LIGHTING_PHONG | LIGHTING_BLINN_PHONG)
// Loops over the key lights are unrolled, so their bound is the smallest power of two that covers the slots in use.
#define KEY_LIGHTS_OVER(count) (KEY_LIGHTS >> (count * BITS_PER_KEY_LIGHT) != 0u)
#define KEY_LIGHT_COUNT (KEY_LIGHTS_OVER(4u) ? 8u : KEY_LIGHTS_OVER(2u) ? 4u : KEY_LIGHTS_OVER(1u) ? 2u : 1u)
// The multiplication repeats `bits` in the four-bit slot of every key light.
#define ANY_KEY_LIGHT(bits) ((KEY_LIGHTS & ((bits) * 0x11111111u)) != 0u)

struct Light {
    vec3 position;
    // The reciprocal of the range, or 0 for a light of unlimited range.
    float inverse_range;
    // The direction in which the light travels.
    vec3 direction;
    // The radius of the source, in radians for a directional light.
    float radius;
    vec3 intensity;
    // The upper limit of the distance attenuation 1 / (c + l d + q d^2), where `attenuation` is (c, l, q).
    float max_attenuation;
    vec3 attenuation;
    float spot_exponent;
    // The scale and offset that map the cosine of the angle from the axis to 0 at the outer cone and 1 at the inner.
    vec2 spot_ramp;
    uint kind;
    // The array layer of a spot's light cookie, or -1 if it has none.
    float cookie_layer;
    // The ambient intensity L_a of the Phong models.
    vec3 ambient;
    // The light cookie's right axis, divided by the cookie's half width at unit distance.
    vec3 cookie_right;
};

struct ShadowMap {
    // A rigid transform to light space, in which the light looks along -Z.
    mat4 light_from_world;
    // The scale and offset from light-space xy (divided by distance, in a perspective map) to texture coordinates.
    vec2 uv_scale;
    vec2 uv_offset;
    // Depth is x * distance + y in an orthographic map, and x / distance + y in a perspective one.
    vec2 depth_from_distance;
    float layer;
    float size_texels;
    // The constant, slope-scaled and normal-offset biases, in texels.
    vec3 bias;
    // The distances of the near and the far plane.
    vec2 range;
};

// The uv_scale (xy) and uv_offset (zw) of each shadow cascade.
struct Cascades {
    vec4 uv_transforms[MAX_CASCADES];
};

// The grid of clustered shading: screen tiles, each divided into depth slices that thicken exponentially.
struct ClusterGrid {
    uvec2 tiles;
    float tile_pixels;
    // The number of words per cluster: a count, followed by light indices. A cluster that overflows uses every light.
    uint words;
    // The slice's index is log2(view depth) * x + y.
    vec2 slice_from_log_distance;
};

layout(set = 1, binding = 0) uniform Lighting {
    layout(offset = 16) Light key_lights[MAX_KEY_LIGHTS];
    ShadowMap shadows[MAX_KEY_LIGHTS];
    Cascades cascades[MAX_KEY_LIGHTS];
    ClusterGrid grid;
    // The view depth at which each cascade ends.
    vec4 cascade_ends;
    mat3 environment_from_world;
    vec3 ambient;
    float environment_intensity;
    uint extra_light_count;
    float light_bleeding_reduction;
} lighting;

layout(set = 1, binding = 1) readonly buffer ExtraLights { Light at[]; } extra_lights;
layout(set = 1, binding = 2) uniform sampler2D brdf_lut;
layout(set = 1, binding = 3) uniform samplerCube prefiltered_radiance;
// Irradiance divided by pi, which is the radiance of a white Lambertian surface.
layout(set = 1, binding = 4) uniform samplerCube irradiance;
layout(set = 1, binding = 5) uniform sampler2DArrayShadow shadow_maps;
// Cube shadow maps, stored as six array layers per light.
layout(set = 1, binding = 6) uniform sampler2DArrayShadow shadow_cubes;
// Diffuse visibility, specular visibility, view depth over the far distance, and the hemisphere's occluded fraction.
layout(set = 1, binding = 7) uniform sampler2D ambient_occlusion;
// The mean radiance of the occluders, premultiplied by the confidence in alpha.
layout(set = 1, binding = 8) uniform sampler2D bounce;
// The depths or VSM moments of the shadow maps and of the shadow cubes, read without depth comparison.
layout(set = 1, binding = 9) uniform sampler2DArray shadow_map_values;
layout(set = 1, binding = 10) uniform sampler2DArray shadow_cube_values;
// A view has either shadow maps or a screen-space shadow mask, so the mask reuses the two bindings above. The first
// then holds the visibility of four lights per layer, and the second the depth at which each pixel was evaluated.
#define shadow_mask shadow_map_values
#define shadow_mask_depth shadow_cube_values
layout(set = 1, binding = 11) uniform sampler2DArray light_cookies;
layout(set = 1, binding = 12) readonly buffer Clusters { uint words[]; } clusters;

#endif
