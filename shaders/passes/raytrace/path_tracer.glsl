// One bounce of the path tracer (Kajiya 1986), with next-event estimation (NEE) and Russian roulette. The environment
// and the emitters are reached both by NEE and by BSDF sampling, and multiple importance sampling (MIS) combines the
// two with the power heuristic (Veach and Guibas 1995). Punctual lights are reached by NEE alone.
#ifndef RAYTRACE_PATH_TRACER
#define RAYTRACE_PATH_TRACER
#include "passes/raytrace/direct_light.glsl"

// The punctual lights are divided into this many groups by their index modulo this number, and each bounce samples
// one light from each group.
const uint LIGHT_GROUP_COUNT = 8u;
const uint MAX_RIS_CANDIDATES = 128u;
const uint BOUNCES_BEFORE_RUSSIAN_ROULETTE = 3u;

// Returns the MIS weight pdf^2 / (pdf^2 + other_pdf^2). The ratio is limited so that its square cannot overflow.
float power_heuristic(float pdf, float other_pdf) { return 1.0 / (1.0 + square(min(other_pdf / pdf, 1e18))); }

// Returns the MIS weight of light that the current segment reached by BSDF sampling.
float bsdf_sample_mis_weight(float light_pdf) {
    return select(path.segment.pdf > 0.0, power_heuristic(path.segment.pdf, light_pdf), 1.0);
}

// Returns the MIS-weighted radiance along a segment that leaves the scene.
vec3 escaped_radiance(vec3 direction) {
    if (!HAS_LIGHTING(LIGHTING_ENVIRONMENT)) return lighting.ambient;
    return lighting.ambient + environment_radiance(direction) * bsdf_sample_mis_weight(environment_pdf(direction));
}

// Picks one light of a group in proportion to its unshadowed irradiance, by resampled importance sampling (RIS, Talbot
// et al. 2005) with a weighted reservoir. `weight` is the factor that keeps the estimate unbiased. In a large group,
// the candidates are an evenly spaced subset with a random start.
uint sample_light_ris(uint group, vec3 position, out float weight) {
    uint group_size = (params.light_count - group + LIGHT_GROUP_COUNT - 1u) / LIGHT_GROUP_COUNT;
    uint stride = (group_size + MAX_RIS_CANDIDATES - 1u) / MAX_RIS_CANDIDATES;
    uint selected = group;
    // All groups share one sample, which each shifts by a different amount.
    float u = fract(path_sample(DIMENSION_ROULETTE_AND_RIS).y + INVERSE_GOLDEN_RATIO * float(group));
    float start = u * float(stride);
    uint first_candidate = min(uint(start), stride - 1u);
    uint rng_state = floatBitsToUint(start);
    float target_sum = 0.0;
    float selected_target = 1.0;
    for (uint candidate = first_candidate; candidate < group_size; candidate += stride) {
        uint index = group + candidate * LIGHT_GROUP_COUNT;
        Light light = lights.at[index];
        float target = max_component(incident_light(light, light.kind & LIGHT_KIND_BITS, position).irradiance);
        target_sum += target;
        rng_state = hash_uint(rng_state + candidate);
        // The top 24 bits of the hash give a uniform number in [0, 1).
        float u_reservoir = float(rng_state >> 8) / float(1 << 24);
        if (u_reservoir * target_sum < target) {
            selected = index;
            selected_target = target;
        }
        work_done++;
    }
    weight = float(stride) * target_sum / selected_target;
    return selected;
}

// Performs next-event estimation for the punctual lights.
vec3 nee_punctual_lights(SurfaceInteraction interaction, Bsdf bsdf) {
    // The shadow rays of the last reflection have already carried this light through the glass.
    if (path.has_reflected != 0u) bsdf.transmitted = vec3(0.0);
    uint group = 0u;
    vec3 radiance = vec3(0.0);
    do {
        float weight = 1.0;
        uint index = group;
        if (HAS_LIGHTING(LIGHTING_EXTRA_LIGHTS)) index = sample_light_ris(group, interaction.surface.position, weight);
        radiance += weight * shade_punctual_light(index, interaction, bsdf);
    } while (++group < min(params.light_count, LIGHT_GROUP_COUNT));
    return radiance;
}

// Returns the factor for the radiance of a light sample: the BSDF times the cosine and the MIS weight, over the pdf.
vec3 light_sample_weight(SurfaceInteraction interaction, Bsdf bsdf, vec3 l, float light_pdf) {
    if (dot(l, interaction.geometric_normal) <= 0.0 || light_pdf <= 0.0) return vec3(0.0);
    return bsdf_eval_reflection(interaction.surface, bsdf, l)
        * power_heuristic(light_pdf, bsdf_pdf(interaction.surface, bsdf, l)) / light_pdf;
}

// Performs next-event estimation for the environment and the emitters. It takes one sample of each, and traces a shadow
// ray for only one of the two, chosen in proportion to its unshadowed contribution.
vec3 nee_environment_and_emitters(SurfaceInteraction interaction, Bsdf bsdf) {
    vec3 n = interaction.geometric_normal;
    Ray ray = make_ray(offset_ray_origin(interaction, n), n, T_INFINITE);
    vec3 radiance = vec3(0.0);
    if (HAS_LIGHTING(LIGHTING_ENVIRONMENT)) {
        ray.direction = sample_environment(path_sample(DIMENSION_ENVIRONMENT));
        radiance = environment_radiance(ray.direction)
            * light_sample_weight(interaction, bsdf, ray.direction, environment_pdf(ray.direction));
    }
    if (HAS_TRACE(TRACE_EMITTERS)) {
        vec2 u_source = path_sample(DIMENSION_SOURCE_SELECTION);
        Hit emitter_point = sample_emitter(u_source.x, path_sample(DIMENSION_EMITTER_POINT));
        SurfaceInteraction emitter = make_interaction(ray, emitter_point);
        vec3 to_emitter = offset_ray_origin(emitter, emitter.geometric_normal) - ray.origin;
        vec3 l = normalize_or_zero(to_emitter);
        vec3 emitted = interaction_bsdf(emitter, -l).emitted * emitter.surface.alpha;
        emitted *= light_sample_weight(interaction, bsdf, l, emitter_pdf(emitter, l, length(to_emitter)));

        vec2 targets = vec2(max_component(radiance), max_component(emitted));
        bool selects_emitter = u_source.y * (targets.x + targets.y) < targets.y;
        if (selects_emitter) ray = make_ray(ray.origin, l, SHADOW_RAY_LENGTH_SCALE * length(to_emitter));
        radiance = (targets.x + targets.y)
            * select(selects_emitter, emitted / max(targets.y, 1e-30), radiance / max(targets.x, 1e-30));
    }
    if (radiance == vec3(0.0)) return radiance;
    if (HAS_MATERIAL(MATERIAL_VOLUME) && ray.t_max < T_INFINITE) {
        vec3 absorption = spawn_segment(interaction, ray.direction, vec3(1.0), NO_MIS_PDF).absorption;
        radiance *= exp(-absorption * ray.t_max);
    }
    return radiance * trace_transmittance(ray, RAY_FLAGS_NONE);
}

// Picks the one colour that a path follows through a dispersive surface, in proportion to its throughput, and sets that
// colour's index of refraction. Returns the factor for the throughput.
vec3 sample_dispersion(inout Surface surface, float u) {
    vec3 throughput = path.segment.throughput;
    float sum = throughput.r + throughput.g + throughput.b;
    int channel = int(u * sum >= throughput.r) + int(u * sum >= throughput.r + throughput.g);
    vec3 mask = vec3(equal(ivec3(channel), ivec3(0, 1, 2)));
    surface.ior = dispersed_ior(surface, channel);
    return select(surface.ior_spread > 0.0, mask * sum / max(dot(mask, throughput), 1e-30), vec3(1.0));
}

// Samples the BSDF, and returns the next segment of the path.
PathSegment sample_bsdf_segment(SurfaceInteraction interaction, Bsdf bsdf, float u_lobe) {
    vec2 u = path_sample(DIMENSION_DIRECTION);
    if (HAS_MATERIAL(MATERIAL_DIFFUSE_TRANSMISSION)) {
        // This lobe is chosen first, against all the others. Among the lights, only punctual ones are sampled for it.
        float albedo = max_component(bsdf.diffuse_transmitted);
        float others = max_component(bsdf.diffuse + bsdf.specular_albedo + bsdf.transmitted + bsdf.sheen_albedo);
        vec2 weights = vec2(others + bsdf.clearcoat_albedo, albedo);
        int lobe = sample_discrete(weights, u_lobe);
        path.segment.throughput *= max(weights.x + weights.y, 1e-30) / max(lobe == 1 ? weights.y : weights.x, 1e-30);
        if (lobe == 1) {
            path.has_reflected = 1u;
            vec3 l = mirror_into_hemisphere(sample_cosine_hemisphere(-bsdf.n, u), -interaction.geometric_normal);
            return spawn_segment(interaction, l, bsdf.diffuse_transmitted, NO_MIS_PDF);
        }
    }
    float transmission_probability = lobe_probabilities(bsdf).w;
    if (HAS_MATERIAL(MATERIAL_TRANSMISSION) && 1.0 - u_lobe <= transmission_probability) {
        // The lower bits of the lobe's sample are independent enough to pick the colour.
        if (HAS_MATERIAL(MATERIAL_DISPERSION)) {
            bsdf.transmitted *= sample_dispersion(interaction.surface, fract(64.0 * u_lobe));
        }
        TransmissionSample transmission = sample_transmission_at(interaction, bsdf, u);
        bool reflects = 1.0 - u_lobe <= transmission_probability * transmission.reflectance;
        vec3 direction = select(reflects, transmission.reflected, transmission.transmitted);
        return spawn_segment(interaction, direction, bsdf.transmitted / transmission_probability, NO_MIS_PDF);
    }
    path.has_reflected = 1u;
    vec3 l = bsdf_sample(interaction.surface, bsdf, u_lobe, u);
    float pdf = bsdf_pdf(interaction.surface, bsdf, l);
    vec3 weight = select(pdf > 0.0, bsdf_eval_reflection(interaction.surface, bsdf, l) / pdf, vec3(0.0));
    // NEE ignores directions below the geometric surface, so a sample that is mirrored back from there gets no MIS.
    vec3 n = interaction.geometric_normal;
    return spawn_segment(interaction, mirror_into_hemisphere(l, n), weight, dot(l, n) > 0.0 ? pdf : NO_MIS_PDF);
}

// Adds the emitted and the direct light at a hit, and returns the next segment of the path.
PathSegment path_tracer_step(Hit hit, SurfaceInteraction interaction) {
    vec2 u_lobe = path_sample(DIMENSION_LOBE);
    if (ANY_NON_OPAQUE || HAS_MATERIAL(MATERIAL_MIRROR)) {
        // Choose between shading the surface and passing through. With additive blending the weights sum to over 1.
        float total_weight = interaction.surface.alpha + interaction.pass_through_weight;
        if (u_lobe.y * total_weight >= interaction.surface.alpha) {
            return pass_through_segment(hit, interaction, total_weight);
        }
        path.segment.throughput *= total_weight;
    }
    if (HIT_MATERIAL(interaction, MATERIAL_UNLIT)) {
        add_radiance(interaction.surface.base_color);
        return segment_past_hit(hit, vec3(0.0));
    }
    Bsdf bsdf = interaction_bsdf(interaction, -path.segment.direction);
    vec3 radiance = bsdf.emitted * bsdf_sample_mis_weight(emitter_pdf(interaction, bsdf.v, hit.t));
    // The segment after the last bounce only supplies the BSDF-sampled half of that bounce's direct light.
    bool scatters = path.segment.bounces <= params.max_depth;
    if (scatters && HAS_TRACE(TRACE_LIGHTS)) radiance += nee_punctual_lights(interaction, bsdf);
    if (scatters && (HAS_LIGHTING(LIGHTING_ENVIRONMENT) || HAS_TRACE(TRACE_EMITTERS))) {
        radiance += nee_environment_and_emitters(interaction, bsdf);
    }
    add_radiance(radiance);

    PathSegment next = sample_bsdf_segment(interaction, bsdf, u_lobe.x);
    // Russian roulette ends dim paths at random, and scales up the survivors to compensate.
    float survival_probability =
        select(next.bounces > BOUNCES_BEFORE_RUSSIAN_ROULETTE, min(sqrt(max_component(next.throughput)), 1.0), 1.0);
    bool survives = scatters && path_sample(DIMENSION_ROULETTE_AND_RIS).x < survival_probability;
    next.throughput = select(survives, next.throughput / survival_probability, vec3(0.0));
    return next;
}

#endif
