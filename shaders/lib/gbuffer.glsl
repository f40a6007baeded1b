// A surface in three texels. Position comes from depth, and emission goes straight to the radiance target.
#ifndef LIB_GBUFFER
#define LIB_GBUFFER
#include "interface/surface.glsl"
#include "lib/math.glsl"

struct Texels {
    // Base colour, and occlusion or else k_a over k_d.
    vec4 color;
    // The shading normal and the mesh's.
    vec4 normals;
    // Roughness, metalness, specular weight and the root of f0; or k_s and minus one less the shininess.
    vec4 gloss;
};

vec2 octahedral_fold(vec2 p) {
    return (1.0 - abs(p.yx)) * mix(vec2(1.0), vec2(-1.0), lessThan(p, vec2(0.0)));
}

// The sphere as an octahedron, unfolded into a square (Cigolle et al. 2014).
vec2 octahedral(vec3 n) {
    vec2 p = n.xy / max(abs(n.x) + abs(n.y) + abs(n.z), 1e-6);
    return n.z < 0.0 ? octahedral_fold(p) : p;
}

vec3 from_octahedral(vec2 p) {
    float z = 1.0 - abs(p.x) - abs(p.y);
    return normalize(vec3(z < 0.0 ? octahedral_fold(p) : p, z));
}

Texels pack_surface(Surface surface, bool phong) {
    vec4 normals = vec4(octahedral(surface.normal), octahedral(surface.mesh_normal));
    if (phong && surface.shininess >= 0.0) {
        float ambient_share = max_component(surface.phong_ambient) / max(max_component(surface.base_color), 1e-6);
        return Texels(vec4(surface.base_color, ambient_share), normals, vec4(surface.phong_specular, -1.0 - surface.shininess));
    }
    return Texels(vec4(surface.base_color, surface.occlusion), normals, vec4(surface.roughness, surface.metallic, surface.specular, sqrt(surface.specular_f0.g)));
}

Surface unpack_surface(Texels texels, vec3 position) {
    Surface surface = plain_surface(position, from_octahedral(texels.normals.zw));
    surface.normal = from_octahedral(texels.normals.xy);
    surface.base_color = texels.color.rgb;
    if (texels.gloss.w < 0.0) {
        surface.phong_ambient = texels.color.rgb * texels.color.a;
        surface.phong_specular = texels.gloss.rgb;
        surface.shininess = -1.0 - texels.gloss.w;
    } else {
        surface.occlusion = texels.color.a;
        surface.roughness = texels.gloss.x;
        surface.metallic = texels.gloss.y;
        surface.specular = texels.gloss.z;
        surface.specular_f0 = vec3(square(texels.gloss.w));
    }
    return surface;
}

#endif
