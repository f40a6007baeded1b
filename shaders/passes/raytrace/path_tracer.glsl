// One bounce of the path tracer (Kajiya 1986), with next-event estimation (NEE) and Russian roulette. The environment
// and the emitters are reached both by NEE and by BSDF sampling, and multiple importance sampling (MIS) combines the
// two with the power heuristic (Veach and Guibas 1995). Punctual lights are reached by NEE alone.
#ifndef RAYTRACE_PATH_TRACER
#define RAYTRACE_PATH_TRACER
#include "passes/raytrace/direct_light.glsl"
#include "passes/raytrace/splitting.glsl"

// The punctual lights are divided into this many groups by their index modulo this number, and each bounce samples
// one light from each group.
const uint LIGHT_GROUP_COUNT = 8u;
const uint MAX_RIS_CANDIDATES = 128u;
// After this many bounces, a path with less than this throughput plays Russian roulette.
const uint BOUNCES_BEFORE_RUSSIAN_ROULETTE = 2u;
const float ROULETTE_THROUGHPUT = 0.25;
// After a diffuse bounce, path regularisation (Kaplanyan and Dachsbacher 2013) raises roughness to this.
const float MAX_REGULARIZED_ROUGHNESS = 0.4;

// Returns the MIS weight pdf^2 / (pdf^2 + other_pdf^2). The ratio is limited so that its square cannot overflow.
float power_heuristic(float pdf, float other_pdf) { return 1.0 / (1.0 + square(min(other_pdf / pdf, 1e18))); }

// Returns the MIS weight of light that the current segment reached by BSDF sampling.
float bsdf_sample_mis_weight(float light_pdf) {
    return select(path.segment.pdf > 0.0, power_heuristic(path.segment.pdf, light_pdf), 1.0);
}

// Returns the environment's radiance, blurred as the current segment's roughness asks. Each sun becomes a wider disc.
vec3 regularized_environment_radiance(vec3 direction) {
    vec3 radiance = ibl_specular(direction, path.segment.min_roughness);
    for (uint index = params.light_count; index < params.light_count + params.sun_count; index++) {
        Light sun = light_at(index);
        float radius = max(sun.radius, square(path.segment.min_roughness));
        // The cap within this chord of a point on the unit sphere has the area pi radius^2.
        if (distance(direction, -sun.direction) < radius) radiance += sun.intensity / (PI * square(radius));
    }
    return radiance;
}

// Returns the MIS-weighted radiance along a segment that leaves the scene.
vec3 escaped_radiance(vec3 direction) {
    if (!HAS_LIGHTING(LIGHTING_ENVIRONMENT)) return lighting.ambient;
    // No shadow ray finds the light that comes through glass or off a mirror, so only chance would find a small sun.
    if (HAS_TRACE(TRACE_REGULARIZE) && path.segment.pdf == NO_MIS_PDF && path.segment.min_roughness > 0.0) {
        return regularized_environment_radiance(direction);
    }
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
void nee_punctual_lights(SurfaceInteraction interaction, Bsdf bsdf) {
    // The shadow rays of the last reflection have already carried this light through the glass.
    if (has_any(path.segment.flags, SEGMENT_HAS_REFLECTED)) bsdf.transmitted = vec3(0.0);
    uint group = 0u;
    do {
        float weight = 1.0;
        uint index = group;
        if (HAS_LIGHTING(LIGHTING_EXTRA_LIGHTS)) index = sample_light_ris(group, interaction.surface.position, weight);
        vec3 l = incident_light_with_cookie(light_at(index), interaction.surface.position).l;
        add_scattered(weight * shade_punctual_light(index, interaction, bsdf), interaction.surface, bsdf, l);
    } while (++group < min(params.light_count, LIGHT_GROUP_COUNT));
}

// Returns the factor for the radiance of a light sample: the BSDF times the cosine and the MIS weight, over the pdf.
vec3 light_sample_weight(SurfaceInteraction interaction, Bsdf bsdf, vec3 l, float light_pdf) {
    if (dot(l, interaction.geometric_normal) <= 0.0 || light_pdf <= 0.0) return vec3(0.0);
    return bsdf_eval_reflection(interaction.surface, bsdf, l)
        * power_heuristic(light_pdf, bsdf_pdf(interaction.surface, bsdf, l)) / light_pdf;
}

// Performs next-event estimation for the environment and the emitters. It takes one sample of each, and traces a shadow
// ray for only one of the two, chosen in proportion to its unshadowed contribution.
void nee_environment_and_emitters(SurfaceInteraction interaction, Bsdf bsdf) {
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
    if (radiance == vec3(0.0)) return;
    if (HAS_MATERIAL(MATERIAL_VOLUME) && ray.t_max < T_INFINITE) {
        vec3 absorption = spawn_segment(interaction, ray.direction, vec3(1.0), NO_MIS_PDF).absorption;
        radiance *= exp(-absorption * ray.t_max);
    }
    add_scattered(radiance * trace_transmittance(ray, RAY_FLAGS_NONE), interaction.surface, bsdf, ray.direction);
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

// Samples the BSDF, and returns the next segment of the path. `part` is from split_path.
PathSegment sample_bsdf_segment(SurfaceInteraction interaction, Bsdf bsdf, uint part, float u_lobe) {
    vec2 u = path_sample(DIMENSION_DIRECTION);
    if (HAS_MATERIAL(MATERIAL_DIFFUSE_TRANSMISSION)) {
        // This lobe is chosen first, against all the others. Among the lights, only punctual ones are sampled for it.
        float albedo = max_component(bsdf.diffuse_transmitted);
        float others = max_component(bsdf.diffuse + bsdf.specular_albedo + bsdf.transmitted + bsdf.sheen_albedo);
        vec2 weights = vec2(others + bsdf.clearcoat_albedo, albedo);
        int lobe = sample_discrete(weights, u_lobe);
        path.segment.throughput *= max(weights.x + weights.y, 1e-30) / max(lobe == 1 ? weights.y : weights.x, 1e-30);
        if (lobe == 1) {
            path.segment.flags |= SEGMENT_HAS_REFLECTED;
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
        if (!has_any(part, PART_ROUGH)) {
            reflects = part == PART_REFLECTION;
            bsdf.transmitted *= select(reflects, transmission.reflectance, 1.0 - transmission.reflectance);
        }
        vec3 direction = select(reflects, transmission.reflected, transmission.transmitted);
        return spawn_segment(interaction, direction, bsdf.transmitted / transmission_probability, NO_MIS_PDF);
    }
    path.segment.flags |= SEGMENT_HAS_REFLECTED;
    vec3 l = bsdf_sample(interaction.surface, bsdf, u_lobe, u);
    float pdf = bsdf_pdf(interaction.surface, bsdf, l);
    vec3 weight = select(pdf > 0.0, bsdf_eval_reflection(interaction.surface, bsdf, l) / pdf, vec3(0.0));
    // NEE ignores directions below the geometric surface, so a sample that is mirrored back from there gets no MIS.
    vec3 n = interaction.geometric_normal;
    return spawn_segment(interaction, mirror_into_hemisphere(l, n), weight, dot(l, n) > 0.0 ? pdf : NO_MIS_PDF);
}

// Returns the roughness below which surfaces show no more detail to a ray that was sampled with this pdf.
float regularized_roughness(float pdf) {
    // A GGX lobe has the pdf 1 / (4 pi alpha^2) at its peak. The result has half that alpha.
    return sqrt(0.5 * inversesqrt(4.0 * PI * pdf));
}

// The denoiser can blur a glossy reflection much less than diffuse light, so it needs more of the samples than its
// albedo would get it. Only the lobes' probabilities follow from the albedos that this raises.
void favour_glossy_lobes(Surface surface, inout Bsdf bsdf) {
    const float MAX_GLOSSY_TO_DIFFUSE = 0.5;
    const vec2 FADE_ROUGHNESS = vec2(0.2, 0.6);
    vec2 roughness = vec2(surface.roughness, surface.clearcoat_roughness);
    vec2 gloss = 1.0 - smoothstep(FADE_ROUGHNESS.x, FADE_ROUGHNESS.y, roughness);
    vec2 min_albedos = MAX_GLOSSY_TO_DIFFUSE * max_component(bsdf.diffuse) * gloss;
    bsdf.specular_albedo = max(bsdf.specular_albedo, min_albedos.x * sign(bsdf.specular_albedo));
    bsdf.clearcoat_albedo = max(bsdf.clearcoat_albedo, min_albedos.y * sign(bsdf.clearcoat_albedo));
}

// Adds the emitted and the direct light at a hit, and returns the next segment of the path.
PathSegment path_tracer_step(Hit hit, SurfaceInteraction interaction) {
    if (HAS_TRACE(TRACE_REGULARIZE)) {
        // Rougher glass would only blur its caustic, since shadow rays do not sample that lobe.
        float min_roughness = path.segment.min_roughness * (1.0 - interaction.surface.transmission);
        interaction.surface.roughness = max(interaction.surface.roughness, min_roughness);
        interaction.surface.clearcoat_roughness = max(interaction.surface.clearcoat_roughness, min_roughness);
    }
    Surface surface = interaction.surface;
    Bsdf bsdf = interaction_bsdf(interaction, -path.segment.direction);
    uint part = HAS_TRACE(TRACE_SIGNALS) ? split_path(interaction, bsdf) : ALL_PARTS;
    vec2 u_lobe = path_sample(DIMENSION_LOBE);
    if (ANY_NON_OPAQUE || HAS_MATERIAL(MATERIAL_MIRROR)) {
        // Choose between shading the surface and passing through. With additive blending the weights sum to over 1.
        float shading_weight = select(has_any(part, ~PART_PASS_THROUGH), surface.alpha, 0.0);
        float total_weight =
            shading_weight + select(has_any(part, PART_PASS_THROUGH), interaction.pass_through_weight, 0.0);
        if (u_lobe.y * total_weight >= shading_weight) return pass_through_segment(hit, interaction, total_weight);
        path.segment.throughput *= total_weight;
    }
    bool is_unlit = HIT_MATERIAL(interaction, MATERIAL_UNLIT);
    vec3 emitted = bsdf.emitted * bsdf_sample_mis_weight(emitter_pdf(interaction, bsdf.v, hit.t));
    add_emitted(select(is_unlit, surface.base_color, emitted));
    // The segment after the last bounce only supplies the BSDF-sampled half of that bounce's direct light.
    if (is_unlit || path.segment.bounces > max_bounces()) return segment_past_hit(hit, vec3(0.0));

    bool is_guide = is_before_guide() && has_any(part, PART_ROUGH);
    if (is_before_guide()) add_albedos(bsdf);
    if (is_guide) {
        add_geometry(hit, bsdf.n, specular_blur(surface));
        favour_glossy_lobes(surface, bsdf);
    }
    if (has_any(path.segment.flags, SEGMENT_PAST_GUIDE)) path.segment.flags |= SEGMENT_INDIRECT;
    // Inside a volume, the reflected part keeps the transmitted lobe only to take its Fresnel term.
    Bsdf lit_bsdf = bsdf;
    if (part == PART_REFLECTION) lit_bsdf.transmitted = vec3(0.0);
    if (HAS_TRACE(TRACE_LIGHTS)) nee_punctual_lights(interaction, lit_bsdf);
    if (HAS_LIGHTING(LIGHTING_ENVIRONMENT) || HAS_TRACE(TRACE_EMITTERS)) {
        nee_environment_and_emitters(interaction, bsdf);
    }

    PathSegment next = sample_bsdf_segment(interaction, bsdf, part, u_lobe.x);
    if (is_guide) {
        path.diffuse_fraction = diffuse_fraction(surface, bsdf, next.direction);
        next.flags |= SEGMENT_PAST_GUIDE;
    }
    if (HAS_TRACE(TRACE_REGULARIZE)) {
        float roughness = select(next.pdf > 0.0, regularized_roughness(next.pdf), surface.roughness);
        if (square(roughness) > MAX_SMOOTH_ALPHA) {
            next.min_roughness = clamp(roughness, next.min_roughness, MAX_REGULARIZED_ROUGHNESS);
        }
    }
    // Russian roulette ends dim paths at random, and scales up the survivors to compensate.
    bool plays = next.bounces > BOUNCES_BEFORE_RUSSIAN_ROULETTE && (is_guide || !is_before_guide());
    float survival_probability = select(plays, min(max_component(next.throughput) / ROULETTE_THROUGHPUT, 1.0), 1.0);
    bool survives = path_sample(DIMENSION_ROULETTE_AND_RIS).x < survival_probability;
    next.throughput = select(survives, next.throughput / survival_probability, vec3(0.0));
    return next;
}

#endif
