// A point that is being shaded, in world space.
#ifndef INTERFACE_SURFACE
#define INTERFACE_SURFACE

// What the mesh says about the point. The frame is turned to the side that is seen.
struct MeshPoint {
    vec3 position;
    vec3 normal;
    vec3 tangent;
    vec3 bitangent;
    // Both UV sets.
    vec4 uvs;
    vec4 color;
    // World units per unit of the mesh.
    float scale;
};

// What the material makes of it: all that any reflection model needs.
struct Surface {
    vec3 position;
    // Before normal mapping.
    vec3 mesh_normal;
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
    float anisotropy;
    vec3 anisotropy_direction;
    float iridescence;
    float iridescence_ior;
    float iridescence_thickness_nm;
    vec3 phong_ambient;
    vec3 phong_specular;
    // Negative until `as_phong` has derived it.
    float shininess;
};

// A white dielectric with no layers.
Surface plain_surface(vec3 position, vec3 normal) {
    return Surface(position, normal, normal, vec3(1.0), 1.0, vec3(0.0), 0.0, 1.0, 1.0, vec3(0.04), 1.0, 0.0, 0.0, normal,
                   vec3(0.0), 0.0, 0.0, 1.5, 0.0, vec3(0.0), 0.0, vec3(0.0), 0.0, 1.0, 0.0, vec3(1.0), vec3(0.0), -1.0);
}

#endif
