// Splits a path at the mirrors, the glass and the blended surfaces that the camera sees. To choose one way at random
// there would put noise into the albedos, which the denoiser does not filter.
//
// A surface is divided into parts, each a BSDF of its own. The path follows one of them, and leaves its segment on the
// stack to be traced again for the others.
#ifndef RAYTRACE_SPLITTING
#define RAYTRACE_SPLITTING
#include "passes/raytrace/signals.glsl"

// This part has the emission, and every lobe that is not smooth.
const uint PART_ROUGH = 1u << 0;
const uint PART_PASS_THROUGH = 1u << 1;
// Glass with dispersion has one part for each colour. Other glass has only the first.
const uint PART_TRANSMISSION = 1u << 2;
const uvec3 PART_COLORS = PART_TRANSMISSION * uvec3(1u, 2u, 4u);
const uint PART_REFLECTION = 1u << 5;
const uint ALL_PARTS = 2u * PART_REFLECTION - 1u;

// Up to this GGX alpha, a few samples give a clean image of what a lobe shows.
const float MAX_SMOOTH_ALPHA = 0.015;
// A weaker path, such as the reflection in a window, is not split again.
const float MIN_SPLIT_THROUGHPUT = 0.1;

// Returns the part to follow now, or ALL_PARTS if the path is not split. Removes the other parts from `bsdf`.
uint split_path(SurfaceInteraction interaction, inout Bsdf bsdf) {
    Surface surface = interaction.surface;
    vec3 throughput = path.segment.throughput;
    bool is_dispersive = HAS_MATERIAL(MATERIAL_DISPERSION) && surface.ior_spread > 0.0;
    uvec3 colors = PART_COLORS * uvec3(greaterThan(throughput, vec3(0.0)));
    uint smooth_transmission = select(is_dispersive, colors.r | colors.g | colors.b, PART_TRANSMISSION)
        | select(is_exiting_volume(interaction), PART_REFLECTION, 0u);
    float glass_alpha = select(HIT_MATERIAL(interaction, MATERIAL_VOLUME), bsdf.alpha.y, transmission_alpha(surface));
    // These are the parts that the specular lobe, the clear coat and the transmitted lobe belong to.
    vec3 alphas = vec3(bsdf.alpha.x, roughness_to_alpha(surface.clearcoat_roughness), glass_alpha);
    uvec3 owners = mix(uvec3(PART_ROUGH), uvec3(PART_REFLECTION, PART_REFLECTION, smooth_transmission),
                       lessThanEqual(alphas, vec3(MAX_SMOOTH_ALPHA)));
    vec3 albedos = vec3(max_component(bsdf.specular_albedo), bsdf.clearcoat_albedo, max_component(bsdf.transmitted));
    uvec3 present = owners * uvec3(greaterThan(albedos, vec3(0.0)));
    bool is_diffuse = max_component(bsdf.diffuse + bsdf.diffuse_transmitted + bsdf.sheen_albedo + bsdf.emitted) > 0.0;
    uint parts = present.x | present.y | present.z | select(is_diffuse, PART_ROUGH, 0u);
    if (HIT_MATERIAL(interaction, MATERIAL_UNLIT)) parts = PART_ROUGH;
    parts = select(surface.alpha > 0.0, parts, 0u)
        | select(interaction.pass_through_weight > 0.0, PART_PASS_THROUGH, 0u);

    bool is_split_already = has_any(path.segment.flags, SEGMENT_PARTS);
    parts = select(is_split_already, path.segment.flags & SEGMENT_PARTS, parts);
    path.segment.flags &= ~SEGMENT_PARTS;
    bool may_split = path.pending_count < MAX_PENDING_RAYS && max_component(throughput) >= MIN_SPLIT_THROUGHPUT;
    uint part = select(is_before_guide() && (may_split || bitCount(parts) == 1), parts & -parts, ALL_PARTS);
    if ((parts & ~part) != 0u) {
        PathSegment rest = path.segment;
        rest.flags |= parts & ~part;
        push_pending(rest);
    }

    float is_rough = float(has_any(part, PART_ROUGH));
    vec3 is_kept = vec3(notEqual(owners & part, uvec3(0u)));
    bsdf.diffuse *= is_rough;
    bsdf.diffuse_transmitted *= is_rough;
    bsdf.sheen *= is_rough;
    bsdf.sheen_albedo *= is_rough;
    bsdf.emitted *= is_rough;
    bsdf.f0 *= is_kept.x;
    bsdf.f90 *= is_kept.x;
    bsdf.specular_albedo *= is_kept.x;
    bsdf.clearcoat *= is_kept.y;
    bsdf.clearcoat_albedo *= is_kept.y;
    bsdf.transmitted *= is_kept.z;
    bvec3 is_color = equal(uvec3(part), PART_COLORS);
    if (is_dispersive && any(is_color)) path.segment.throughput *= vec3(is_color);
    return part;
}

#endif
