// Evaluates glTF's material model, from factors and textures to a Surface. The rasteriser and the ray tracer store
// materials differently, so the includer defines these macros:
//
// FACTORS                          The material's MaterialFactors.
// HAS_MAP(slot)                    Whether the material has a texture in this slot.
// SAMPLE_MAP(slot, uvs)            A sample of that texture, or white if there is none.
// SAMPLE_MAP_UNCHECKED(slot, uvs)  A sample of a texture that is known to exist.
// WORLD_ORIGIN                     The origin of world space, in scene coordinates.
// TIME_SECONDS                     The scene's time.
// PIXEL_FOOTPRINT(position)        The width of a pixel at this position, in world units.
#ifndef LIB_MATERIAL
#define LIB_MATERIAL
#include "interface/surface.glsl"
#include "lib/math.glsl"
#include "lib/ripples.glsl"

vec3 apply_normal_map(MeshPoint point, vec4 texel, float scale) {
    vec3 local_normal = 2.0 * texel.xyz - 1.0;
    mat3 frame = mat3(point.tangent, point.bitangent, point.normal);
    return normalize_or_zero(frame * vec3(local_normal.xy * scale, max(local_normal.z, 1e-3)));
}

// Returns the derivatives of the height map with respect to u and v, by central differences.
vec2 height_slope(vec4 uvs) {
    vec4 step_u = vec4(FACTORS.height_step, 0.0, FACTORS.height_step, 0.0);
    vec4 step_v = step_u.yxwz;
    float rise_u = SAMPLE_MAP(MAP_HEIGHT, uvs + step_u).r - SAMPLE_MAP(MAP_HEIGHT, uvs - step_u).r;
    float rise_v = SAMPLE_MAP(MAP_HEIGHT, uvs + step_v).r - SAMPLE_MAP(MAP_HEIGHT, uvs - step_v).r;
    return vec2(rise_u, rise_v) / (2.0 * FACTORS.height_step);
}

// Tilts the normal by the height map's slope (Blinn 1978). The v axis runs down the image, opposite to the bitangent.
vec3 apply_bump_map(MeshPoint point) {
    vec2 slope = height_slope(point.uvs) * FACTORS.height_depth;
    return normalize_or_zero(point.normal - slope.x * point.tangent + slope.y * point.bitangent);
}

bool passes_alpha_test(float alpha) {
    const uint LESS = 1u, EQUAL = 2u, GREATER = 4u;
    uint result = select(alpha < FACTORS.alpha_cutoff, LESS, select(alpha == FACTORS.alpha_cutoff, EQUAL, GREATER));
    return (FACTORS.alpha_comparison & result) != 0u;
}

bool is_clipped(vec3 position) {
    return any(lessThan(vec4(position + WORLD_ORIGIN, 1.0) * FACTORS.clip_planes, vec4(0.0)));
}

// Evaluates the KHR_materials_* extensions that add a layer or a lobe.
void evaluate_extensions(MeshPoint point, inout Surface surface) {
    if (HAS_MATERIAL(MATERIAL_CLEARCOAT)) {
        surface.clearcoat = FACTORS.clearcoat * SAMPLE_MAP(MAP_CLEARCOAT, point.uvs).r;
        surface.clearcoat_roughness = FACTORS.clearcoat_roughness * SAMPLE_MAP(MAP_CLEARCOAT_ROUGHNESS, point.uvs).g;
        if (HAS_MAP(MAP_CLEARCOAT_NORMAL)) {
            vec4 texel = SAMPLE_MAP(MAP_CLEARCOAT_NORMAL, point.uvs);
            surface.clearcoat_normal = apply_normal_map(point, texel, FACTORS.clearcoat_normal_scale);
        }
    }
    if (HAS_MATERIAL(MATERIAL_SHEEN)) {
        surface.sheen_color = FACTORS.sheen_color * SAMPLE_MAP(MAP_SHEEN_COLOR, point.uvs).rgb;
        surface.sheen_roughness = FACTORS.sheen_roughness * SAMPLE_MAP(MAP_SHEEN_ROUGHNESS, point.uvs).a;
    }
    if (HAS_MATERIAL(MATERIAL_TRANSMISSION)) {
        surface.transmission = FACTORS.transmission * SAMPLE_MAP(MAP_TRANSMISSION, point.uvs).r;
        surface.ior = FACTORS.ior;
    }
    if (HAS_MATERIAL(MATERIAL_VOLUME)) {
        surface.thickness = FACTORS.thickness * point.scale * SAMPLE_MAP(MAP_THICKNESS, point.uvs).g;
        surface.absorption = FACTORS.absorption;
    }
    // The Abbe number, 20 / dispersion, is (ior - 1) over the whole difference between blue and red.
    if (HAS_MATERIAL(MATERIAL_DISPERSION)) surface.ior_spread = 0.5 * (surface.ior - 1.0) * FACTORS.dispersion / 20.0;
    if (HAS_MATERIAL(MATERIAL_DIFFUSE_TRANSMISSION)) {
        surface.diffuse_transmission = FACTORS.diffuse_transmission * SAMPLE_MAP(MAP_DIFFUSE_TRANSMISSION, point.uvs).a;
        surface.diffuse_transmission_color =
            FACTORS.diffuse_transmission_color * SAMPLE_MAP(MAP_DIFFUSE_TRANSMISSION_COLOR, point.uvs).rgb;
    }
    if (HAS_MATERIAL(MATERIAL_ANISOTROPY)) {
        vec3 texel = select(HAS_MAP(MAP_ANISOTROPY), SAMPLE_MAP(MAP_ANISOTROPY, point.uvs).rgb, vec3(1.0, 0.5, 1.0));
        vec2 rotation = FACTORS.anisotropy_direction;
        vec2 direction = mat2(rotation.x, rotation.y, -rotation.y, rotation.x) * (2.0 * texel.rg - 1.0);
        surface.anisotropy = FACTORS.anisotropy * texel.b;
        surface.anisotropy_direction = direction.x * point.tangent + direction.y * point.bitangent;
    }
    if (HAS_MATERIAL(MATERIAL_IRIDESCENCE)) {
        vec2 range_nm = FACTORS.iridescence_thickness_nm;
        surface.iridescence = FACTORS.iridescence * SAMPLE_MAP(MAP_IRIDESCENCE, point.uvs).r;
        surface.iridescence_ior = FACTORS.iridescence_ior;
        float thickness_fraction = SAMPLE_MAP(MAP_IRIDESCENCE_THICKNESS, point.uvs).g;
        surface.iridescence_thickness_nm = mix(range_nm.x, range_nm.y, thickness_fraction);
    }
}

// Returns the fraction of light that passes through a shadow caster.
float shadow_transmittance(Surface surface) {
    // These empirical limits keep a shadow under clear glass, which reflects some light. A volume also refracts light
    // away, so its shadow is darker.
    const float MAX_THIN_WALL_TRANSMITTANCE = 0.75;
    const float MAX_VOLUME_TRANSMITTANCE = 0.5;
    float tint = luminance(surface.base_color * exp(-surface.absorption * surface.thickness));
    float limit = surface.thickness > 0.0 ? MAX_VOLUME_TRANSMITTANCE : MAX_THIN_WALL_TRANSMITTANCE;
    return 1.0 - surface.alpha * (1.0 - surface.transmission * (1.0 - surface.metallic) * min(tint, limit));
}

// A software driver pays for every uniform that a fragment reads, so factors with default values are compiled in.
#define FACTOR_OR_DEFAULT(name, default_value) \
    (HAS_MATERIAL(MATERIAL_DEFAULT_FACTORS) ? (default_value) : FACTORS.name)

vec2 sample_roughness_metallic(vec4 uvs) {
    if (!HAS_MATERIAL(MATERIAL_PACKED_MAPS)) return SAMPLE_MAP(MAP_METALLIC_ROUGHNESS, uvs).gb;
    return vec2(SAMPLE_MAP_UNCHECKED(MAP_BASE_COLOR, uvs).a, SAMPLE_MAP_UNCHECKED(MAP_NORMAL, uvs).a);
}

Surface evaluate_material(MeshPoint point) {
    Surface surface = default_surface(point.position, point.normal);
    vec4 color_multiplier = point.color * SAMPLE_MAP(MAP_BASE_COLOR, point.uvs);
    if (HAS_MATERIAL(MATERIAL_PACKED_MAPS)) color_multiplier.a = point.color.a;
    vec4 color = FACTORS.base_color * color_multiplier;
    surface.base_color = color.rgb;
    surface.alpha = color.a;
    surface.emissive = FACTOR_OR_DEFAULT(emissive, vec3(0.0)) * SAMPLE_MAP(MAP_EMISSIVE, point.uvs).rgb;
    vec2 roughness_metallic = sample_roughness_metallic(point.uvs);
    surface.roughness = FACTORS.roughness * roughness_metallic.x;
    surface.metallic = FACTORS.metallic * roughness_metallic.y;
    surface.occlusion = mix(1.0, SAMPLE_MAP(MAP_OCCLUSION, point.uvs).r, FACTORS.occlusion_strength);
    vec3 specular_multiplier = SAMPLE_MAP(MAP_SPECULAR_COLOR, point.uvs).rgb;
    surface.specular_f0 = min(FACTOR_OR_DEFAULT(specular_f0, vec3(DIELECTRIC_F0)) * specular_multiplier, 1.0);
    surface.specular = FACTOR_OR_DEFAULT(specular, 1.0) * SAMPLE_MAP(MAP_SPECULAR, point.uvs).a;
    if (HAS_MAP(MAP_NORMAL)) {
        vec4 texel = SAMPLE_MAP(MAP_NORMAL, point.uvs);
        surface.normal = apply_normal_map(point, texel, FACTOR_OR_DEFAULT(normal_scale, 1.0));
    }
    if (HAS_MATERIAL(MATERIAL_BUMP) && HAS_MAP(MAP_HEIGHT)) surface.normal = apply_bump_map(point);
    if (HAS_MATERIAL(MATERIAL_WATER) && FACTORS.ripple_slope > 0.0) {
        surface.normal = apply_ripples(point.position + WORLD_ORIGIN, surface.normal, FACTORS.ripple_wavelength,
                                       FACTORS.ripple_slope, TIME_SECONDS, PIXEL_FOOTPRINT(point.position));
    }
    surface.phong_ambient = FACTORS.phong_ambient * color_multiplier.rgb;
    surface.phong_specular = FACTORS.phong_specular * specular_multiplier;
    surface.shininess = FACTORS.shininess;
    evaluate_extensions(point, surface);
    return surface;
}

#endif
