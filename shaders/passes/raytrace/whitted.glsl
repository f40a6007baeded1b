// One node of Whitted's ray tree (1980): a shadow ray to every light, a reflected ray and a refracted ray. Rays from
// rough surfaces are distributed over their lobe (Cook et al. 1984). Lobes that no ray follows are lit by IBL, as in
// rasterisation. A stack of pending rays takes the place of recursion.
#ifndef RAYTRACE_WHITTED
#define RAYTRACE_WHITTED
#include "passes/raytrace/direct_light.glsl"

// These materials can spawn two rays from one hit.
const uint BRANCHING_MATERIALS = MATERIAL_ALPHA_BLEND | MATERIAL_TRANSMISSION | MATERIAL_MIRROR;
const uint MAX_LIGHTS_PER_STEP = 16u;
// The weaker of two rays is followed first, so each push onto the stack at least halves the throughput. Rays below
// this limit are not traced, which bounds the stack.
const float MIN_THROUGHPUT = 1.0 / float(1u << MAX_PENDING_RAYS);
// Over this empirical range of roughness, traced reflections fade into IBL, which has no noise.
const vec2 REFLECTION_FADE_ROUGHNESS = vec2(0.2, 0.4);

bool should_trace(vec3 weight) {
    return path.segment.bounces < max_bounces() && max_component(path.segment.throughput * weight) >= MIN_THROUGHPUT;
}

// Returns the reflected ray, and removes its weight from the albedos in `bsdf`, so that IBL does not add it again.
PathSegment reflection_segment(SurfaceInteraction interaction, inout Bsdf bsdf, float u_lobe) {
    Surface surface = interaction.surface;
    // The x components are for the specular lobe, and the y components for the clear coat.
    vec2 roughness = vec2(sqrt(bsdf.alpha.x), surface.clearcoat_roughness);
    vec2 traced_fraction = 1.0 - smoothstep(REFLECTION_FADE_ROUGHNESS.x, REFLECTION_FADE_ROUGHNESS.y, roughness);
    float clearcoat_weight = traced_fraction.y * bsdf.clearcoat_albedo;
    vec3 weight = traced_fraction.x * bsdf.specular_albedo + clearcoat_weight;
    if (!should_trace(weight * surface.alpha)) {
        traced_fraction = vec2(0.0);
        weight = vec3(0.0);
    }
    bsdf.specular_albedo *= 1.0 - traced_fraction.x;
    bsdf.clearcoat_albedo *= 1.0 - traced_fraction.y;

    bool is_clearcoat = HAS_MATERIAL(MATERIAL_CLEARCOAT) && u_lobe * max_component(weight) < clearcoat_weight;
    mat3 frame = bsdf.anisotropy_frame;
    if (is_clearcoat) frame = clearcoat_frame(surface, bsdf);
    vec2 alpha = select(is_clearcoat, vec2(roughness_to_alpha(surface.clearcoat_roughness)), bsdf.alpha);
    vec3 h = sample_visible_normal_or_smooth(frame, bsdf.v, alpha, path_sample(DIMENSION_DIRECTION));
    vec3 direction = mirror_into_hemisphere(reflect(-bsdf.v, h), interaction.geometric_normal);
    return spawn_segment(interaction, direction, weight * surface.alpha, NO_MIS_PDF);
}

// Picks one of two segments in proportion to its throughput, and scales it to stand for both.
PathSegment select_segment(PathSegment a, PathSegment b, float u) {
    vec2 weights = vec2(max_component(a.throughput), max_component(b.throughput));
    PathSegment segment = u * (weights.x + weights.y) < weights.y ? b : a;
    segment.throughput *= (weights.x + weights.y) / max(max_component(segment.throughput), 1e-30);
    return segment;
}

// Pushes the stronger of two segments and returns the weaker. If the stack is full, it picks one of them at random.
PathSegment branch_segments(PathSegment a, PathSegment b, float u) {
    bool is_a_weaker = max_component(a.throughput) < max_component(b.throughput);
    PathSegment weaker = is_a_weaker ? a : b;
    if (weaker.throughput == vec3(0.0) || path.pending_count == MAX_PENDING_RAYS) return select_segment(a, b, u);
    push_pending(is_a_weaker ? b : a);
    return weaker;
}

// Shades the next batch of lights. Returns false while lights remain, and the same segment must then be traced again.
bool shade_light_batch(SurfaceInteraction interaction, Bsdf bsdf) {
    uint end = min(path.next_light + MAX_LIGHTS_PER_STEP, params.light_count);
    do {
        add_radiance(interaction.surface.alpha * shade_punctual_light(path.next_light, interaction, bsdf));
    } while (++path.next_light < end);
    path.next_light = end == params.light_count ? 0u : end;
    return path.next_light == 0u;
}

// Returns the radiance that needs no rays: emission, ambient light and IBL.
vec3 emitted_and_ambient_radiance(Surface surface, Bsdf bsdf) {
    float visibility = surface.occlusion;
    if (!IS_PHONG) {
        AmbientOcclusion ao = AmbientOcclusion(visibility, visibility, 1.0 - visibility, vec4(0.0));
        return bsdf.emitted + evaluate_ibl(surface, bsdf, ao);
    }
    vec3 ambient = lighting.ambient * visibility;
    vec3 diffuse = (ibl_diffuse(surface.normal) - lighting.ambient) * visibility;
    PhongLight light = PhongLight(ambient, diffuse, vec3(0.0));
    return phong_color(to_phong_material(surface, HAS_LIGHTING(LIGHTING_BLINN_PHONG)), light);
}

// Shades a hit, and returns the next segment. `is_done` is false if this hit has more lights and needs another step.
PathSegment whitted_step(Hit hit, SurfaceInteraction interaction, out bool is_done) {
    Surface surface = interaction.surface;
    PathSegment onward = pass_through_segment(hit, interaction, interaction.pass_through_weight);
    is_done = true;
    if (HIT_MATERIAL(interaction, MATERIAL_UNLIT) || surface.alpha == 0.0) {
        add_radiance(surface.base_color * surface.alpha);
        return onward;
    }
    Bsdf bsdf = interaction_bsdf(interaction, -path.segment.direction);
    if (HAS_TRACE(TRACE_LIGHTS)) is_done = shade_light_batch(interaction, bsdf);
    if (!is_done) return onward;

    vec2 u_lobe = path_sample(DIMENSION_LOBE);
    PathSegment reflection = reflection_segment(interaction, bsdf, u_lobe.x);
    vec3 radiance = emitted_and_ambient_radiance(surface, bsdf);
    if (HAS_MATERIAL(MATERIAL_TRANSMISSION)) {
        TransmissionSample transmission = sample_transmission_at(interaction, bsdf, path_sample(DIMENSION_DIRECTION));
        vec3 reflected_weight = bsdf.transmitted * transmission.reflectance;
        vec3 transmitted_weight = bsdf.transmitted - reflected_weight;
        bvec2 is_traced =
            bvec2(should_trace(reflected_weight * surface.alpha), should_trace(transmitted_weight * surface.alpha));
        if (is_traced.x) {
            PathSegment internal_reflection =
                spawn_segment(interaction, transmission.reflected, reflected_weight * surface.alpha, NO_MIS_PDF);
            reflection = select_segment(reflection, internal_reflection, u_lobe.x);
        }
        if (is_traced.y) {
            PathSegment refraction =
                spawn_segment(interaction, transmission.transmitted, transmitted_weight * surface.alpha, NO_MIS_PDF);
            onward = select_segment(onward, refraction, u_lobe.y);
        }
        radiance += select(is_traced.x, vec3(0.0), reflected_weight * ibl_specular(transmission.reflected, 0.0));
        radiance += select(is_traced.y || transmission.reflectance >= 1.0, vec3(0.0),
                           transmitted_weight * ibl_specular(transmission.transmitted, 0.0));
    }
    add_radiance(radiance * surface.alpha);
    return HAS_MATERIAL(BRANCHING_MATERIALS)
        ? branch_segments(reflection, onward, path_sample(DIMENSION_ROULETTE_AND_RIS).x)
        : reflection;
}

#endif
