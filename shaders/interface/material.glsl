// A material's texture slots and factors. Most follow glTF and its KHR_materials_* extensions.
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
const uint MAP_DIFFUSE_TRANSMISSION = 18u;
const uint MAP_DIFFUSE_TRANSMISSION_COLOR = 19u;
const uint MAP_COUNT = 20u;

const uint MAX_CLIP_PLANES = 4u;
const uint MAX_COPIES = 8u;
// A tessellation patch holds a triangle's 3 vertices, the 2 ends of each edge as the adjacent triangle has them, and
// the dominant vertex of each corner.
const uint PATCH_VERTICES = 12u;

// The two rows of an affine transform of texture coordinates.
struct UvTransform {
    vec3 u;
    vec3 v;
};

struct MaterialFactors {
    vec4 base_color;
    vec3 emissive;
    float alpha_cutoff;
    // The dielectric's reflectance at normal incidence, before it is multiplied by `specular`.
    vec3 specular_f0;
    float specular;
    vec3 sheen_color;
    float sheen_roughness;
    // The absorption coefficient of the Beer-Lambert law, per unit of distance.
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
    vec3 diffuse_transmission_color;
    float diffuse_transmission;
    // The k_s and the exponent of the Phong models. If the exponent is negative, both derive from the factors above.
    vec3 phong_specular;
    float shininess;
    vec3 phong_ambient;
    float cube_map_strength;
    // The depth of the height map's black below its white, and the width of one of its texels, both in UV units.
    float height_depth;
    float height_step;
    // For blending, x is 1 if the colour is multiplied by alpha, and y is 1 if alpha attenuates the destination.
    vec2 blend_weights;
    // The results that pass the alpha test, as a mask of less (1), equal (2) and greater (4). It equals a VkCompareOp.
    uint alpha_comparison;
    float mirror;
    // The displacement at the height map's white, in scene units.
    float displacement;
    uint copy_count;
    // The offset from each copy to the next: xyz in world space, and w along the normal.
    vec4 copy_step;
    vec3 water_color;
    float ripple_slope;
    float ripple_wavelength;
    float dispersion;
    // The time and the world origin for the ray tracer, which has no View block to read them from.
    float ray_seconds;
    vec3 ray_scene_origin;
    // One plane per column, in scene coordinates. Points on the negative side of any plane are clipped.
    mat4 clip_planes;
    UvTransform uv_transforms[MAP_COUNT];
};

#endif
