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

const uint MOST_CLIP_PLANES = 4u;
const uint MOST_COPIES = 8u;
// A triangle's corners, then for each edge its ends in the neighbour across it, then each corner's leading vertex.
const uint PATCH_VERTICES = 12u;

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
    // Under blending: 1 where the colour is multiplied by alpha, and 1 where alpha hides what lies behind.
    vec2 blend_weights;
    // Which of less (1), equal (2) and greater (4) pass the alpha test.
    uint alpha_comparison;
    float mirror;
    // In scene units.
    float displacement;
    uint copy_count;
    // From each copy to the next: in space, and in w along the normal.
    vec4 copy_step;
    vec3 water_color;
    float ripple_slope;
    float ripple_wavelength;
    // Rays have no view to tell them these.
    float traced_seconds;
    vec3 traced_origin;
    // In the scene's own coordinates. What lies on their negative side is cut away.
    mat4 clip_planes;
    UvTransform uv_transforms[MAP_COUNT];
};

#endif
