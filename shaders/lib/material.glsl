// glTF's material model: from factors and textures to a Surface. The includer says how those are read, by defining
// FACTORS, HAS_MAP and MAP.
#ifndef LIB_MATERIAL
#define LIB_MATERIAL
#include "interface/surface.glsl"
#include "lib/math.glsl"

vec3 mapped_normal(MeshPoint point, vec4 texel, float scale) {
    vec3 tilt = 2.0 * texel.xyz - 1.0;
    return unit(mat3(point.tangent, point.bitangent, point.normal) * vec3(tilt.xy * scale, max(tilt.z, 1e-3)));
}

void read_layers(MeshPoint point, inout Surface surface) {
    if (HAS(FEATURE_CLEARCOAT)) {
        surface.clearcoat = FACTORS.clearcoat * MAP(MAP_CLEARCOAT, point.uvs).r;
        surface.clearcoat_roughness = FACTORS.clearcoat_roughness * MAP(MAP_CLEARCOAT_ROUGHNESS, point.uvs).g;
        if (HAS_MAP(MAP_CLEARCOAT_NORMAL)) {
            surface.clearcoat_normal = mapped_normal(point, MAP(MAP_CLEARCOAT_NORMAL, point.uvs), FACTORS.clearcoat_normal_scale);
        }
    }
    if (HAS(FEATURE_SHEEN)) {
        surface.sheen_color = FACTORS.sheen_color * MAP(MAP_SHEEN_COLOR, point.uvs).rgb;
        surface.sheen_roughness = FACTORS.sheen_roughness * MAP(MAP_SHEEN_ROUGHNESS, point.uvs).a;
    }
    if (HAS(FEATURE_TRANSMISSION)) {
        surface.transmission = FACTORS.transmission * MAP(MAP_TRANSMISSION, point.uvs).r;
        surface.ior = FACTORS.ior;
    }
    if (HAS(FEATURE_VOLUME)) {
        surface.thickness = FACTORS.thickness * point.scale * MAP(MAP_THICKNESS, point.uvs).g;
        surface.absorption = FACTORS.absorption;
    }
    if (HAS(FEATURE_ANISOTROPY)) {
        vec3 texel = HAS_MAP(MAP_ANISOTROPY) ? MAP(MAP_ANISOTROPY, point.uvs).rgb : vec3(1.0, 0.5, 1.0);
        vec2 turn = FACTORS.anisotropy_direction;
        vec2 direction = mat2(turn.x, turn.y, -turn.y, turn.x) * (2.0 * texel.rg - 1.0);
        surface.anisotropy = FACTORS.anisotropy * texel.b;
        surface.anisotropy_direction = direction.x * point.tangent + direction.y * point.bitangent;
    }
    if (HAS(FEATURE_IRIDESCENCE)) {
        vec2 range_nm = FACTORS.iridescence_thickness_nm;
        surface.iridescence = FACTORS.iridescence * MAP(MAP_IRIDESCENCE, point.uvs).r;
        surface.iridescence_ior = FACTORS.iridescence_ior;
        surface.iridescence_thickness_nm = mix(range_nm.x, range_nm.y, MAP(MAP_IRIDESCENCE_THICKNESS, point.uvs).g);
    }
}

// A white dielectric with no layers.
Surface plain_surface(vec3 position, vec3 normal) {
    return Surface(position, normal, normal, vec3(1.0), 1.0, vec3(0.0), 0.0, 1.0, 1.0, vec3(0.04), 1.0, 0.0, 0.0, normal,
                   vec3(0.0), 0.0, 0.0, 1.5, 0.0, vec3(0.0), 0.0, vec3(0.0), 0.0, 1.0, 0.0);
}

Surface surface_at(MeshPoint point) {
    Surface surface = plain_surface(point.position, point.normal);
    vec4 color = FACTORS.base_color * point.color * MAP(MAP_BASE_COLOR, point.uvs);
    surface.base_color = color.rgb;
    surface.alpha = color.a;
    surface.emissive = FACTORS.emissive * MAP(MAP_EMISSIVE, point.uvs).rgb;
    vec4 metallic_roughness = MAP(MAP_METALLIC_ROUGHNESS, point.uvs);
    surface.metallic = FACTORS.metallic * metallic_roughness.b;
    surface.roughness = FACTORS.roughness * metallic_roughness.g;
    surface.occlusion = mix(1.0, MAP(MAP_OCCLUSION, point.uvs).r, FACTORS.occlusion_strength);
    surface.specular_f0 = min(FACTORS.specular_f0 * MAP(MAP_SPECULAR_COLOR, point.uvs).rgb, 1.0);
    surface.specular = FACTORS.specular * MAP(MAP_SPECULAR, point.uvs).a;
    if (HAS_MAP(MAP_NORMAL)) surface.normal = mapped_normal(point, MAP(MAP_NORMAL, point.uvs), FACTORS.normal_scale);
    read_layers(point, surface);
    return surface;
}

#endif
