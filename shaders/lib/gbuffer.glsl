// Packs a Surface into the three texels of the G-buffer, and unpacks it. The position is reconstructed from depth, and
// emission is written straight to the radiance target.
#ifndef LIB_GBUFFER
#define LIB_GBUFFER
#include "interface/surface.glsl"
#include "lib/math.glsl"

struct GBufferTexels {
    // The base colour, with the occlusion in alpha. A Phong material has k_a / k_d in alpha instead.
    vec4 color;
    // The shading normal and the mesh normal, in octahedral encoding.
    vec4 normals;
    // Roughness, metalness, specular weight and sqrt(f0). A Phong material has k_s and -1 - shininess instead, so the
    // sign of alpha tells the two apart.
    vec4 material;
};

vec2 octahedral_fold(vec2 p) {
    return (1.0 - abs(p.yx)) * mix(vec2(1.0), vec2(-1.0), lessThan(p, vec2(0.0)));
}

// Projects a unit vector onto an octahedron, and unfolds that into a square (Cigolle et al. 2014).
vec2 octahedral_encode(vec3 n) {
    vec2 p = n.xy / max(abs(n.x) + abs(n.y) + abs(n.z), 1e-6);
    return n.z < 0.0 ? octahedral_fold(p) : p;
}

vec3 octahedral_decode(vec2 p) {
    float z = 1.0 - abs(p.x) - abs(p.y);
    return normalize(vec3(z < 0.0 ? octahedral_fold(p) : p, z));
}

GBufferTexels pack_gbuffer(Surface surface, bool is_phong) {
    vec4 normals = vec4(octahedral_encode(surface.normal), octahedral_encode(surface.mesh_normal));
    if (is_phong && surface.shininess >= 0.0) {
        float ambient_ratio = max_component(surface.phong_ambient) / max(max_component(surface.base_color), 1e-6);
        return GBufferTexels(vec4(surface.base_color, ambient_ratio), normals,
                             vec4(surface.phong_specular, -1.0 - surface.shininess));
    }
    return GBufferTexels(vec4(surface.base_color, surface.occlusion), normals,
                         vec4(surface.roughness, surface.metallic, surface.specular, sqrt(surface.specular_f0.g)));
}

Surface unpack_gbuffer(GBufferTexels texels, vec3 position) {
    Surface surface = default_surface(position, octahedral_decode(texels.normals.zw));
    surface.normal = octahedral_decode(texels.normals.xy);
    surface.base_color = texels.color.rgb;
    if (texels.material.w < 0.0) {
        surface.phong_ambient = texels.color.rgb * texels.color.a;
        surface.phong_specular = texels.material.rgb;
        surface.shininess = -1.0 - texels.material.w;
    } else {
        surface.occlusion = texels.color.a;
        surface.roughness = texels.material.x;
        surface.metallic = texels.material.y;
        surface.specular = texels.material.z;
        surface.specular_f0 = vec3(square(texels.material.w));
    }
    return surface;
}

#endif
