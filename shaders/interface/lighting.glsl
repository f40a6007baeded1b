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
const uint LIGHT_SHADOW_MAP = 4u;
const uint LIGHT_SHADOW_CUBE = 8u;
const uint LIGHT_SHADOW_SCREEN = 12u;
const uint LIGHT_SHADOW_MASK = 12u;

const uint LIGHTING_ENVIRONMENT = 1u << 0;
const uint LIGHTING_AMBIENT = 1u << 1;
const uint LIGHTING_MORE_LIGHTS = 1u << 2;
const uint LIGHTING_PCF = 1u << 3;
const uint LIGHTING_OCCLUSION = 1u << 4;
const uint LIGHTING_TRUE_OCCLUSION = 1u << 5;
const uint LIGHTING_BOUNCE = 1u << 6;
const uint LIGHTING_PCSS = 1u << 7;
const uint LIGHTING_VARIANCE = 1u << 8;
const uint LIGHTING_CASCADES = 1u << 9;
const uint LIGHTING_MULTISAMPLED = 1u << 10;
const uint LIGHTING_SLIDES = 1u << 11;
const uint LIGHTING_PHONG = 1u << 12;
const uint LIGHTING_BLINN_PHONG = 1u << 13;
const uint LIGHTING_PER_VERTEX = 1u << 14;
const uint LIGHTING_PER_FACE = 1u << 15;
const uint LIGHTING_SCREEN_DOOR = 1u << 16;

const uint MOST_CASCADES = 4u;
const uint CLUSTER_SLICES = 16u;

const uint ENVIRONMENT_MIPS = 6u;
const uint BRDF_TABLE_SIZE = 32u;

// BITS_PER_KEY_LIGHT of LIGHT_* for each key light, zero where there is none.
layout(constant_id = 3) const uint KEY_LIGHTS = 0u;
layout(constant_id = 4) const uint LIGHTING = 0u;

// Loops over the key lights are unrolled, so they must be no longer than they need be.
#define IS_PHONG LIT_BY(LIGHTING_PHONG | LIGHTING_BLINN_PHONG)
#define KEY_LIGHTS_OVER(count) (KEY_LIGHTS >> (count * BITS_PER_KEY_LIGHT) != 0u)
#define KEY_LIGHT_COUNT (KEY_LIGHTS_OVER(4u) ? 8u : KEY_LIGHTS_OVER(2u) ? 4u : KEY_LIGHTS_OVER(1u) ? 2u : 1u)
#define ANY_KEY_LIGHT(bits) ((KEY_LIGHTS & ((bits) * 0x11111111u)) != 0u)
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
    // The layer of the picture that a spot projects, or -1.
    float slide;
    // The Phong models' L_a.
    vec3 ambient;
    // The picture's right, over its half width at unit distance.
    vec3 slide_right;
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
    // Constant, slope and normal bias, in texels.
    vec3 bias;
    // The distances of the near and the far plane.
    vec2 range;
};

// Each cascade's own uv_scale and uv_offset.
struct Cascades {
    vec4 windows[MOST_CASCADES];
};

// Tiles of the screen, cut into slices that thicken with distance.
struct ClusterGrid {
    uvec2 tiles;
    float tile_pixels;
    // Of each cluster: a count, and then its lights. One with too many for that takes them all.
    uint words;
    // The slice is log2(distance) * x + y.
    vec2 slice_from_log_distance;
};

layout(set = 1, binding = 0) uniform Lighting {
    layout(offset = 16) Light key_lights[MOST_KEY_LIGHTS];
    ShadowMap shadows[MOST_KEY_LIGHTS];
    Cascades cascades[MOST_KEY_LIGHTS];
    ClusterGrid grid;
    // The view distance at which each cascade ends.
    vec4 cascade_ends;
    mat3 environment_from_world;
    vec3 ambient;
    float environment_intensity;
    // Occlusion pixels per view pixel.
    vec2 occlusion_scale;
    uint more_light_count;
    float light_bleeding_cut;
} lighting;

layout(set = 1, binding = 1) readonly buffer MoreLights { Light at[]; } more_lights;
layout(set = 1, binding = 2) uniform sampler2D brdf_table;
layout(set = 1, binding = 3) uniform samplerCube prefiltered_radiance;
// Over pi, so it is the radiance of a white Lambertian surface.
layout(set = 1, binding = 4) uniform samplerCube irradiance;
layout(set = 1, binding = 5) uniform sampler2DArrayShadow shadow_maps;
// Six layers per light.
layout(set = 1, binding = 6) uniform sampler2DArrayShadow shadow_cubes;
// Diffuse visibility, specular visibility, distance over the view's reach, and the hidden share of the hemisphere.
layout(set = 1, binding = 7) uniform sampler2D occlusion;
// The mean radiance of what hides it, premultiplied by how sure that is.
layout(set = 1, binding = 8) uniform sampler2D bounce;
// Read without comparison: the depths or the moments of the maps and of the cubes. Under a screen-space technique,
// the visibility of four lights per layer, and the depths of the surfaces that it was found for.
layout(set = 1, binding = 9) uniform sampler2DArray shadow_values;
layout(set = 1, binding = 10) uniform sampler2DArray more_shadow_values;
layout(set = 1, binding = 11) uniform sampler2DArray slides;
layout(set = 1, binding = 12) readonly buffer Clusters { uint words[]; } clusters;

#endif
