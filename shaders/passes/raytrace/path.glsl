// One bounce of a path (Kajiya 1986). Light is sampled both from the sources and from the BSDF, and the two are
// weighed by the power heuristic (Veach and Guibas 1995).
#ifndef RAYTRACE_PATH
#define RAYTRACE_PATH
#include "passes/raytrace/direct.glsl"

// More lights than this are dealt into as many hands, and each bounce takes one light of each.
const uint MOST_LIGHTS_PER_BOUNCE = 8u;
const uint MOST_CANDIDATES_PER_HAND = 128u;
const uint BOUNCES_BEFORE_ROULETTE = 3u;

float power_weight(float own, float other) { return 1.0 / (1.0 + square(min(other / own, 1e18))); }

// The weight of light that the current leg found by itself.
float found_weight(float source_density) { return walk.leg.density > 0.0 ? power_weight(walk.leg.density, source_density) : 1.0; }

vec3 path_surroundings(vec3 direction) {
    if (!LIT_BY(LIGHTING_ENVIRONMENT)) return lighting.ambient;
    return lighting.ambient + sky_radiance(direction) * found_weight(sky_density(direction));
}

// Picks a light of a hand in proportion to what reaches the point, by resampling (Talbot et al. 2005), and gives the
// weight that makes up for the others. Of a large hand only an evenly spaced subset are candidates.
uint light_of_hand(uint hand, vec3 position, out float weight) {
    uint size = (tracing.light_count - hand + MOST_LIGHTS_PER_BOUNCE - 1u) / MOST_LIGHTS_PER_BOUNCE;
    uint spacing = (size + MOST_CANDIDATES_PER_HAND - 1u) / MOST_CANDIDATES_PER_HAND, picked = hand;
    float choice = fract(random_for(FOR_SURVIVAL).y + 0.618034 * float(hand)) * float(spacing);
    uint first = min(uint(choice), spacing - 1u);
    uint state = floatBitsToUint(choice);
    float total = 0.0, promise = 1.0;
    for (uint card = first; card < size; card += spacing) {
        uint index = hand + card * MOST_LIGHTS_PER_BOUNCE;
        Light light = lights.at[index];
        float own = max_component(incident_light(light, light.kind & LIGHT_KIND_MASK, position).irradiance);
        total += own;
        state = hashed(state + card);
        if (float(state >> 8) / 16777216.0 * total < own) {
            picked = index;
            promise = own;
        }
        work_done++;
    }
    weight = float(spacing) * total / promise;
    return picked;
}

vec3 sampled_lights(Contact contact, Bsdf bsdf) {
    // The shadow rays of the last reflection went through the glass already.
    if (walk.has_reflected != 0u) bsdf.transmitted = vec3(0.0);
    uint hand = 0u;
    vec3 radiance = vec3(0.0);
    do {
        float weight = 1.0;
        uint index = hand;
        if (LIT_BY(LIGHTING_MORE_LIGHTS)) index = light_of_hand(hand, contact.surface.position, weight);
        radiance += weight * light_from(index, contact, bsdf);
    } while (++hand < min(tracing.light_count, MOST_LIGHTS_PER_BOUNCE));
    return radiance;
}

vec3 weighed_reflection(Contact contact, Bsdf bsdf, vec3 l, float density) {
    if (dot(l, contact.face) <= 0.0 || density <= 0.0) return vec3(0.0);
    return reflected(contact.surface, bsdf, l) * power_weight(density, reflection_density(contact.surface, bsdf, l)) / density;
}

// Takes a point of the environment and one of the emitters, and spends a shadow ray on the more promising.
vec3 sampled_sources(Contact contact, Bsdf bsdf) {
    Ray ray = ray_from(departure(contact, contact.face), contact.face, ENDLESS);
    vec3 radiance = vec3(0.0);
    if (LIT_BY(LIGHTING_ENVIRONMENT)) {
        ray.direction = sky_direction(random_for(FOR_SKY));
        radiance = sky_radiance(ray.direction) * weighed_reflection(contact, bsdf, ray.direction, sky_density(ray.direction));
    }
    if (TRACES(TRACE_EMITTERS)) {
        vec2 choices = random_for(FOR_SOURCES);
        Contact emitter = contact_at(ray, emitter_point(choices.x, random_for(FOR_EMITTER)));
        vec3 offset = departure(emitter, emitter.face) - ray.origin, l = unit(offset);
        vec3 glow = bsdf_at(emitter, -l).emitted * emitter.surface.alpha;
        glow *= weighed_reflection(contact, bsdf, l, emitter_density(emitter, l, length(offset)));
        vec2 promise = vec2(max_component(radiance), max_component(glow));
        bool takes_emitter = choices.y * (promise.x + promise.y) < promise.y;
        if (takes_emitter) ray = ray_from(ray.origin, l, 0.9999 * length(offset));
        radiance = (promise.x + promise.y) * (takes_emitter ? glow / promise.y : radiance / max(promise.x, 1e-30));
    }
    if (radiance == vec3(0.0)) return radiance;
    if (HAS(FEATURE_VOLUME) && ray.reach < ENDLESS) radiance *= exp(-leg_from(contact, ray.direction, vec3(1.0), 0.0).absorption * ray.reach);
    return radiance * transmittance(ray, 0u);
}

Leg scattered_leg(Contact contact, Bsdf bsdf, float choice) {
    vec2 random = random_for(FOR_DIRECTION);
    float crossing_chance = lobe_chances(bsdf).w;
    if (HAS(FEATURE_TRANSMISSION) && 1.0 - choice <= crossing_chance) {
        Crossing crossing = crossing_at(contact, bsdf, random);
        bool goes_back = 1.0 - choice <= crossing_chance * crossing.reflectance;
        return leg_from(contact, goes_back ? crossing.back : crossing.through, bsdf.transmitted / crossing_chance, 0.0);
    }
    walk.has_reflected = 1u;
    vec3 l = reflected_direction(contact.surface, bsdf, choice, random);
    float density = reflection_density(contact.surface, bsdf, l);
    vec3 share = density > 0.0 ? reflected(contact.surface, bsdf, l) / density : vec3(0.0);
    return leg_from(contact, on_side(l, contact.face), share, dot(l, contact.face) > 0.0 ? density : 0.0);
}

Leg continue_path(Hit hit, Contact contact) {
    vec2 choices = random_for(FOR_CHOICES);
    if (HAS(SEE_THROUGH | FEATURE_MIRROR)) {
        // A surface that adds light has weights that sum to more than 1.
        float both = contact.surface.alpha + contact.passing;
        if (choices.y * both >= contact.surface.alpha) return passing_leg(hit, contact, both);
        walk.leg.throughput *= both;
    }
    if (IS(contact, FEATURE_UNLIT)) {
        gather(contact.surface.base_color);
        return leg_past(hit, vec3(0.0));
    }
    Bsdf bsdf = bsdf_at(contact, -walk.leg.direction);
    vec3 radiance = bsdf.emitted * found_weight(emitter_density(contact, bsdf.v, hit.distance));
    // The leg after the last bounce only completes that bounce's direct light.
    bool scatters = walk.leg.bounces <= tracing.depth;
    if (scatters && TRACES(TRACE_LIGHTS)) radiance += sampled_lights(contact, bsdf);
    if (scatters && (LIT_BY(LIGHTING_ENVIRONMENT) || TRACES(TRACE_EMITTERS))) radiance += sampled_sources(contact, bsdf);
    gather(radiance);

    Leg leg = scattered_leg(contact, bsdf, choices.x);
    float survival = leg.bounces > BOUNCES_BEFORE_ROULETTE ? min(sqrt(max_component(leg.throughput)), 1.0) : 1.0;
    leg.throughput = scatters && random_for(FOR_SURVIVAL).x < survival ? leg.throughput / survival : vec3(0.0);
    return leg;
}

#endif
