// One node of the ray tree (Whitted 1980): a shadow ray to every light, a reflected ray and a refracted one. Rays
// off rough surfaces are spread (Cook et al. 1984). What no ray follows is lit by the prefiltered environment, as in
// rasterisation.
#ifndef RAYTRACE_RECURSIVE
#define RAYTRACE_RECURSIVE
#include "passes/raytrace/direct.glsl"

layout(set = 3, binding = 7) buffer PendingLegs { Leg at[]; } pending;

const uint MOST_LIGHTS_PER_VISIT = 16u;
// The fainter of two rays is followed first, so each one that is put aside has halved the throughput.
const float LEAST_THROUGHPUT = 1.0 / float(1u << MOST_PENDING_RAYS);
// Between these, reflected rays give way to the prefiltered environment, which has no noise.
const vec2 MIRROR_ROUGHNESS = vec2(0.2, 0.4);

uint first_pending;

bool is_worth_a_ray(vec3 share) {
    return walk.leg.bounces < tracing.depth && max_component(walk.leg.throughput * share) >= LEAST_THROUGHPUT;
}

// Takes its share out of the lobes that the environment would light.
Leg mirror_leg(Contact contact, inout Bsdf bsdf, float choice) {
    Surface surface = contact.surface;
    vec2 traced = 1.0 - smoothstep(MIRROR_ROUGHNESS.x, MIRROR_ROUGHNESS.y, vec2(sqrt(bsdf.alpha.x), surface.clearcoat_roughness));
    float coat = traced.y * bsdf.clearcoat_albedo;
    vec3 share = traced.x * bsdf.specular_albedo + coat;
    if (!is_worth_a_ray(share * surface.alpha)) traced = vec2(0.0), share = vec3(0.0);
    bsdf.specular_albedo *= 1.0 - traced.x;
    bsdf.clearcoat_albedo *= 1.0 - traced.y;
    bool is_coat = HAS(FEATURE_CLEARCOAT) && choice * max_component(share) < coat;
    mat3 frame = is_coat ? clearcoat_frame(surface, bsdf) : bsdf.anisotropy_frame;
    vec3 facet = polished_facet(frame, bsdf.v, is_coat ? vec2(alpha_of(surface.clearcoat_roughness)) : bsdf.alpha, random_for(FOR_DIRECTION));
    return leg_from(contact, on_side(reflect(-bsdf.v, facet), contact.face), share * surface.alpha, 0.0);
}

// Of two legs, returns one that stands for both, picked in proportion to its throughput.
Leg either(Leg a, Leg b, float choice) {
    vec2 weights = vec2(max_component(a.throughput), max_component(b.throughput));
    Leg leg = choice * (weights.x + weights.y) < weights.y ? b : a;
    leg.throughput *= (weights.x + weights.y) / max(max_component(leg.throughput), 1e-30);
    return leg;
}

Leg both(Leg a, Leg b, float choice) {
    bool is_a_fainter = max_component(a.throughput) < max_component(b.throughput);
    Leg fainter = is_a_fainter ? a : b;
    if (fainter.throughput == vec3(0.0) || walk.pending_rays == MOST_PENDING_RAYS) return either(a, b, choice);
    pending.at[first_pending + walk.pending_rays++] = is_a_fainter ? b : a;
    return fainter;
}

// Returns false while lights remain, for which the same leg must come here again.
bool visit_lights(Contact contact, Bsdf bsdf) {
    uint end = min(walk.next_light + MOST_LIGHTS_PER_VISIT, tracing.light_count);
    do {
        gather(contact.surface.alpha * light_from(walk.next_light, contact, bsdf));
    } while (++walk.next_light < end);
    walk.next_light = end == tracing.light_count ? 0u : end;
    return walk.next_light == 0u;
}

// Of the surface itself and of its surroundings.
vec3 unshadowed_light(Surface surface, Bsdf bsdf) {
    float open = surface.occlusion;
    if (!IS_PHONG) return bsdf.emitted + environment_light(surface, bsdf, Openness(open, open, 1.0 - open, vec4(0.0)));
    PhongLight light = PhongLight(lighting.ambient * open, (diffuse_radiance(surface.normal) - lighting.ambient) * open, vec3(0.0));
    return phong_color(as_phong(surface, LIT_BY(LIGHTING_BLINN_PHONG)), light);
}

// `is_done` is false if this contact needs another visit.
Leg continue_tree(Hit hit, Contact contact, out bool is_done) {
    Surface surface = contact.surface;
    Leg onward = passing_leg(hit, contact, contact.passing);
    is_done = true;
    if (IS(contact, FEATURE_UNLIT) || surface.alpha == 0.0) {
        gather(surface.base_color * surface.alpha);
        return onward;
    }
    Bsdf bsdf = bsdf_at(contact, -walk.leg.direction);
    if (TRACES(TRACE_LIGHTS)) is_done = visit_lights(contact, bsdf);
    if (!is_done) return onward;

    vec2 choices = random_for(FOR_CHOICES);
    Leg back = mirror_leg(contact, bsdf, choices.x);
    vec3 radiance = unshadowed_light(surface, bsdf);
    if (HAS(FEATURE_TRANSMISSION)) {
        Crossing crossing = crossing_at(contact, bsdf, random_for(FOR_DIRECTION));
        vec3 returned = bsdf.transmitted * crossing.reflectance, passed = bsdf.transmitted - returned;
        if (is_worth_a_ray(returned * surface.alpha)) back = either(back, leg_from(contact, crossing.back, returned * surface.alpha, 0.0), choices.x);
        else radiance += returned * glossy_radiance(crossing.back, 0.0);
        if (is_worth_a_ray(passed * surface.alpha)) onward = either(onward, leg_from(contact, crossing.through, passed * surface.alpha, 0.0), choices.y);
        else if (crossing.reflectance < 1.0) radiance += passed * glossy_radiance(crossing.through, 0.0);
    }
    gather(radiance * surface.alpha);
    return HAS(BRANCHING) ? both(back, onward, random_for(FOR_SURVIVAL).x) : back;
}

#endif
