// A material's factors and textures.
#ifndef INTERFACE_MATERIAL
#define INTERFACE_MATERIAL

const uint MAP_BASE_COLOR = 0u;
const uint MAP_METALLIC_ROUGHNESS = 1u;
const uint MAP_NORMAL = 2u;
const uint MAP_OCCLUSION = 3u;
const uint MAP_EMISSIVE = 4u;
const uint MAP_SPECULAR = 5u;
const uint MAP_SPECULAR_COLOR = 6u;
const uint MAP_CLEARCOAT = 7u;
const uint MAP_CLEARCOAT_ROUGHNESS = 8u;
const uint MAP_CLEARCOAT_NORMAL = 9u;
const uint MAP_SHEEN_COLOR = 10u;
const uint MAP_SHEEN_ROUGHNESS = 11u;
const uint MAP_TRANSMISSION = 12u;
const uint MAP_THICKNESS = 13u;
const uint MAP_ANISOTROPY = 14u;
const uint MAP_IRIDESCENCE = 15u;
const uint MAP_IRIDESCENCE_THICKNESS = 16u;
const uint MAP_HEIGHT = 17u;
const uint MAP_COUNT = 18u;

// The rows of an affine map.
struct UvTransform {
    vec3 u;
    vec3 v;
};

struct MaterialFactors {
    vec4 base_color;
    vec3 emissive;
    float alpha_cutoff;
    // The dielectric's reflectance at normal incidence, before `specular` weighs it.
    vec3 specular_f0;
    float specular;
    vec3 sheen_color;
    float sheen_roughness;
    // Per unit of distance.
    vec3 absorption;
    float thickness;
    float metallic;
    float roughness;
    float normal_scale;
    float occlusion_strength;
    float clearcoat;
    float clearcoat_roughness;
    float clearcoat_normal_scale;
    float transmission;
    vec2 anisotropy_direction;
    float anisotropy;
    float ior;
    vec2 iridescence_thickness_nm;
    float iridescence;
    float iridescence_ior;
    // k_s and n of the Phong models. A negative n asks for them to be derived from the factors above.
    vec3 phong_specular;
    float shininess;
    vec3 phong_ambient;
    float cube_map_strength;
    // In texture coordinates: the depth of black below white, and the width of a texel.
    float height_depth;
    float height_step;
    UvTransform uv_transforms[MAP_COUNT];
};

#endif
