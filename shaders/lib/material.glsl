// glTF's material model: from factors and textures to a Surface. The includer says how those are read, by defining
// FACTORS, HAS_MAP, TEXEL and MAP, and where and when, by ORIGIN, SECONDS and FOOTPRINT.
#ifndef LIB_MATERIAL
#define LIB_MATERIAL
#include "interface/surface.glsl"
#include "lib/math.glsl"
#include "lib/ripples.glsl"

vec3 mapped_normal(MeshPoint point, vec4 texel, float scale) {
    vec3 tilt = 2.0 * texel.xyz - 1.0;
    return unit(mat3(point.tangent, point.bitangent, point.normal) * vec3(tilt.xy * scale, max(tilt.z, 1e-3)));
}

// Per unit of u and of v.
vec2 height_slope(vec4 uvs) {
    vec4 along_u = vec4(FACTORS.height_step, 0.0, FACTORS.height_step, 0.0);
    vec4 along_v = along_u.yxwz;
    float rise_u = MAP(MAP_HEIGHT, uvs + along_u).r - MAP(MAP_HEIGHT, uvs - along_u).r;
    float rise_v = MAP(MAP_HEIGHT, uvs + along_v).r - MAP(MAP_HEIGHT, uvs - along_v).r;
    return vec2(rise_u, rise_v) / (2.0 * FACTORS.height_step);
}

// Tilts the normal by the height field's slope (Blinn 1978). v runs down the image, against the bitangent.
vec3 bumped_normal(MeshPoint point) {
    vec2 slope = height_slope(point.uvs) * FACTORS.height_depth;
    return unit(point.normal - slope.x * point.tangent + slope.y * point.bitangent);
}

bool passes_alpha_test(float alpha) {
    return (FACTORS.alpha_comparison & (alpha < FACTORS.alpha_cutoff ? 1u : alpha == FACTORS.alpha_cutoff ? 2u : 4u)) != 0u;
}

bool is_cut_away(vec3 position) {
    return any(lessThan(vec4(position + ORIGIN, 1.0) * FACTORS.clip_planes, vec4(0.0)));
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

// The share of light that a shadow lets through. Even clear glass reflects some, and a solid bends more away.
float clarity(Surface surface) {
    float tint = luminance(surface.base_color * exp(-surface.absorption * surface.thickness));
    return 1.0 - surface.alpha * (1.0 - surface.transmission * (1.0 - surface.metallic) * min(tint, surface.thickness > 0.0 ? 0.5 : 0.75));
}

// A software driver pays for every uniform that a fragment reads.
#define FACTOR_OR(name, usual) (READS(READS_USUAL_FACTORS) ? (usual) : FACTORS.name)

vec2 roughness_and_metalness(vec4 uvs) {
    if (!READS(READS_PACKED)) return MAP(MAP_METALLIC_ROUGHNESS, uvs).gb;
    return vec2(TEXEL(MAP_BASE_COLOR, uvs).a, TEXEL(MAP_NORMAL, uvs).a);
}

Surface surface_at(MeshPoint point) {
    Surface surface = plain_surface(point.position, point.normal);
    vec4 paint = point.color * MAP(MAP_BASE_COLOR, point.uvs);
    if (READS(READS_PACKED)) paint.a = point.color.a;
    vec4 color = FACTORS.base_color * paint;
    surface.base_color = color.rgb;
    surface.alpha = color.a;
    surface.emissive = FACTOR_OR(emissive, vec3(0.0)) * MAP(MAP_EMISSIVE, point.uvs).rgb;
    vec2 finish = roughness_and_metalness(point.uvs);
    surface.roughness = FACTORS.roughness * finish.x;
    surface.metallic = FACTORS.metallic * finish.y;
    surface.occlusion = mix(1.0, MAP(MAP_OCCLUSION, point.uvs).r, FACTORS.occlusion_strength);
    vec3 specular_paint = MAP(MAP_SPECULAR_COLOR, point.uvs).rgb;
    surface.specular_f0 = min(FACTOR_OR(specular_f0, vec3(0.04)) * specular_paint, 1.0);
    surface.specular = FACTOR_OR(specular, 1.0) * MAP(MAP_SPECULAR, point.uvs).a;
    if (HAS_MAP(MAP_NORMAL)) surface.normal = mapped_normal(point, MAP(MAP_NORMAL, point.uvs), FACTOR_OR(normal_scale, 1.0));
    if (HAS(FEATURE_BUMP) && HAS_MAP(MAP_HEIGHT)) surface.normal = bumped_normal(point);
    if (HAS(FEATURE_WATER) && FACTORS.ripple_slope > 0.0) {
        surface.normal = rippled_normal(point.position + ORIGIN, surface.normal, FACTORS.ripple_wavelength, FACTORS.ripple_slope, SECONDS, FOOTPRINT(point.position));
    }
    surface.phong_ambient = FACTORS.phong_ambient * paint.rgb;
    surface.phong_specular = FACTORS.phong_specular * specular_paint;
    surface.shininess = FACTORS.shininess;
    read_layers(point, surface);
    return surface;
}

#endif
