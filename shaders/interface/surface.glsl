// The description of a shaded point, before and after its material is evaluated. All vectors are in world space.
#ifndef INTERFACE_SURFACE
#define INTERFACE_SURFACE

// The reflectance at normal incidence for glTF's default index of refraction, 1.5.
const float DIELECTRIC_F0 = 0.04;

// The interpolated vertex attributes. The tangent frame is flipped to the visible side.
struct MeshPoint {
    vec3 position;
    vec3 normal;
    vec3 tangent;
    vec3 bitangent;
    // The first UV set in xy, and the second in zw.
    vec4 uvs;
    vec4 color;
    // The scale from object space to world space.
    float scale;
};

// The evaluated material, which is the input of every shading model.
struct Surface {
    vec3 position;
    // The interpolated normal, before normal mapping.
    vec3 mesh_normal;
    // The shading normal.
    vec3 normal;
    vec3 base_color;
    float alpha;
    vec3 emissive;
    float metallic;
    float roughness;
    float occlusion;
    vec3 specular_f0;
    float specular;
    float clearcoat;
    float clearcoat_roughness;
    vec3 clearcoat_normal;
    vec3 sheen_color;
    float sheen_roughness;
    float transmission;
    float ior;
    float thickness;
    vec3 absorption;
    // The index of refraction is this much lower for red, and higher for blue.
    float ior_spread;
    float diffuse_transmission;
    vec3 diffuse_transmission_color;
    float anisotropy;
    vec3 anisotropy_direction;
    float iridescence;
    float iridescence_ior;
    float iridescence_thickness_nm;
    vec3 phong_ambient;
    vec3 phong_specular;
    // The Phong exponent. For a physically based material it is negative until to_phong_material derives it.
    float shininess;
};

// Returns a rough white dielectric with no layers.
Surface default_surface(vec3 position, vec3 normal) {
    return Surface(
        position, normal, normal,
        vec3(1.0), 1.0, vec3(0.0),  // base_color, alpha, emissive
        0.0, 1.0, 1.0,              // metallic, roughness, occlusion
        vec3(DIELECTRIC_F0), 1.0,   // specular
        0.0, 0.0, normal,           // clearcoat
        vec3(0.0), 0.0,             // sheen
        0.0, 1.5, 0.0, vec3(0.0),   // transmission, ior, thickness, absorption
        0.0, 0.0, vec3(0.0),        // ior_spread, diffuse transmission
        0.0, vec3(0.0),             // anisotropy
        0.0, 1.0, 0.0,              // iridescence
        vec3(1.0), vec3(0.0), -1.0  // Phong
    );
}

#endif
