// Direct lighting for both tracers: shadow rays, and the sampling and pdfs of punctual lights, the environment map and
// emissive surfaces (emitters).
#ifndef RAYTRACE_DIRECT_LIGHT
#define RAYTRACE_DIRECT_LIGHT
#include "passes/raytrace/path_state.glsl"
#include "lib/ibl.glsl"
#include "lib/light.glsl"
#include "lib/phong.glsl"
#include "lib/light_cookie.glsl"
#include "passes/raytrace/interaction_bsdf.glsl"
#include "rays/light_rays.glsl"

// The equirectangular environment map. Unlike the prefiltered one, it includes the suns.
layout(set = 3, binding = 5) uniform sampler2D environment_map;
// A quadtree over the environment map. Level k begins at row 2^k - 1, and each texel holds the probabilities of its
// four children.
layout(set = 3, binding = 6) uniform sampler2D importance_map;
layout(set = 3, binding = 10) readonly buffer TracedLights { Light at[]; } lights;

// Returns the fraction of light that arrives along a shadow ray. A refracted ray can never hit a punctual light, so
// glass only tints the rays to those lights. It blocks other shadow rays, whose light arrives along refracted paths.
vec3 trace_transmittance(Ray ray, uint ray_flags) {
    vec3 transmittance = vec3(1.0);
    bool is_non_opaque_hit;
    do {
        Hit hit = trace_ray(ray, RAY_TERMINATE_ON_OPAQUE_HIT | ray_flags);
        is_non_opaque_hit = ANY_NON_OPAQUE && hit.reference != REF_NONE && !has_any(hit.reference, REF_OPAQUE);
        if (is_non_opaque_hit) {
            SurfaceInteraction interaction = make_interaction(ray, hit);
            vec3 tint = vec3(0.0);
            if (HAS_MATERIAL(MATERIAL_TRANSMISSION) && ray_flags == RAY_TO_PUNCTUAL_LIGHT) {
                tint = interaction_bsdf(interaction, -ray.direction).transmitted;
            }
            if (is_exiting_volume(interaction)) tint *= exp(-interaction.surface.absorption * (hit.t - ray.t_min));
            if (!HIT_MATERIAL(interaction, MATERIAL_SHADOW_CATCHER)) {
                float pass_through =
                    select(HIT_MATERIAL(interaction, MATERIAL_MIRROR), 0.0, interaction.pass_through_weight);
                transmittance *= mix(tint, vec3(1.0), pass_through);
            }
            continue_past_hit(ray, hit);
        } else if (hit.reference != REF_NONE) {
            transmittance = vec3(0.0);
        }
    } while (is_non_opaque_hit && transmittance != vec3(0.0));
    return transmittance;
}

Light light_at(uint index) {
    if (HAS_LIGHTING(LIGHTING_EXTRA_LIGHTS) && index >= MAX_KEY_LIGHTS) return lights.at[index];
    return params.first_lights[index];
}

IncidentLight incident_light_with_cookie(Light light, vec3 position) {
    IncidentLight incident = incident_light(light, light.kind & LIGHT_KIND_BITS, position);
    if (HAS_LIGHTING(LIGHTING_COOKIES)) incident.irradiance *= sample_light_cookie(light_cookies, light, position);
    return incident;
}

// Returns a shadow ray to a sampled point of the light. It has zero length if the light casts no shadows.
Ray shadow_ray_to_light(Light light, vec3 origin) {
    bool is_directional = (light.kind & LIGHT_KIND_BITS) == LIGHT_DIRECTIONAL;
    vec3 centre = select(is_directional, -light.direction, light.position);
    Ray ray = ray_to_disk_light(origin, centre, is_directional, light.radius, path_sample(DIMENSION_LIGHT_POINT));
    if (!has_any(light.kind, LIGHT_SHADOW_RAYS)) ray.t_max = 0.0;
    return ray;
}

// Returns the radiance that the surface scatters from one punctual light, with its shadow.
vec3 shade_punctual_light(uint index, SurfaceInteraction interaction, Bsdf bsdf) {
    // The Whitted tracer skips the shadow ray if less than this empirical fraction of the light is scattered, as in the
    // far tail of a smooth lobe. The path tracer does not, because that would be biased.
    const float NEGLIGIBLE_FRACTION = 1e-5;

    Light light = light_at(index);
    IncidentLight incident = incident_light_with_cookie(light, interaction.surface.position);
    vec3 radiance;
    vec3 ambient = vec3(0.0);
    if (IS_PHONG) {
        Surface surface = to_phong_material(interaction.surface, HAS_LIGHTING(LIGHTING_BLINN_PHONG));
        PhongLight sum = PhongLight(vec3(0.0), vec3(0.0), vec3(0.0));
        add_phong_light(sum, incident, vec3(1.0), surface.normal, bsdf.v, surface.shininess,
                        HAS_LIGHTING(LIGHTING_BLINN_PHONG));
        radiance = sum.diffuse * surface.base_color + sum.specular * surface.phong_specular;
        ambient = sum.ambient * surface.phong_ambient;
    } else {
        radiance = incident.irradiance * bsdf_eval(interaction.surface, bsdf, incident.l, incident.angular_radius);
    }
    float threshold = HAS_TRACE(TRACE_PATHS) ? 0.0 : NEGLIGIBLE_FRACTION * max_component(incident.irradiance);
    if (max_component(radiance) <= threshold) return ambient;

    // Near the shadow terminator, flat triangles would shadow points that their shading normals light. The offset that
    // prevents this fades out over an empirical range of n.l, from 0.2 to 0.4.
    vec3 n = interaction.geometric_normal;
    vec3 terminator_offset = interaction.terminator_offset * saturate(2.0 - 5.0 * dot(n, incident.l));
    bool is_light_behind =
        HAS_MATERIAL(MATERIAL_TRANSMISSION | MATERIAL_DIFFUSE_TRANSMISSION) && dot(bsdf.n, incident.l) < 0.0;
    vec3 origin = offset_ray_origin(interaction, select(is_light_behind, -n, n))
        + select(is_light_behind, vec3(0.0), terminator_offset);
    return ambient + radiance * trace_transmittance(shadow_ray_to_light(light, origin), RAY_TO_PUNCTUAL_LIGHT);
}

vec3 environment_radiance(vec3 direction) {
    if (!HAS_LIGHTING(LIGHTING_ENVIRONMENT)) return vec3(0.0);
    vec2 uv = equirectangular_uv(lighting.environment_from_world * direction);
    vec4 texel = textureLod(environment_map, uv, 0.0);
    return texel.rgb * texel.a * lighting.environment_intensity;
}

// The number of cells along each side of the importance map's finest level.
const float IMPORTANCE_CELLS = float(1u << IMPORTANCE_LEVELS);

vec4 child_probabilities(uint level, ivec2 cell) {
    return texelFetch(importance_map, cell + ivec2(0, (1 << level) - 1), 0);
}

// Returns the pdf per steradian with which sample_environment picks a direction.
float environment_pdf(vec3 direction) {
    vec3 local = lighting.environment_from_world * direction;
    ivec2 cell = clamp(ivec2(equirectangular_uv(local) * IMPORTANCE_CELLS), 0, int(IMPORTANCE_CELLS) - 1);
    vec4 probabilities = child_probabilities(IMPORTANCE_LEVELS - 1u, cell >> 1);
    vec2 row = select((cell.y & 1) == 0, probabilities.xy, probabilities.zw);
    float cell_probability = select((cell.x & 1) == 0, row.x, row.y);
    // The Jacobian of the equirectangular mapping is 2 pi^2 sin(theta).
    return cell_probability * square(IMPORTANCE_CELLS) / (2.0 * PI * PI * max(length(local.xz), 1e-6));
}

// Picks 0 or 1 in proportion to the two weights, and remaps `u` to [0, 1) so that it can be used again.
int sample_discrete(vec2 weights, inout float u) {
    // This keeps the remapped value below 1 in spite of rounding.
    const float MAX_U = 0.99999;
    float first_probability = select(weights.y > 0.0, weights.x / (weights.x + weights.y), 1.0);
    bool is_second = u >= first_probability;
    u = min(select(is_second, (u - first_probability) / (1.0 - first_probability), u / first_probability), MAX_U);
    return int(is_second);
}

// Importance-samples the environment map by hierarchical sample warping, which preserves the stratification of the
// samples (Clarberg et al. 2005).
vec3 sample_environment(vec2 u) {
    ivec2 cell = ivec2(0);
    [[unroll]] for (uint level = 0u; level < IMPORTANCE_LEVELS; level++) {
        vec4 probabilities = child_probabilities(level, cell);
        int row = sample_discrete(probabilities.xz + probabilities.yw, u.y);
        int column = sample_discrete(select(row == 0, probabilities.xy, probabilities.zw), u.x);
        cell = 2 * cell + ivec2(column, row);
    }
    vec2 uv = (vec2(cell) + u) / IMPORTANCE_CELLS;
    float longitude = 2.0 * PI * (uv.x - 0.5);
    vec3 local = vec3(sin(PI * uv.y) * vec2(cos(longitude), sin(longitude)), cos(PI * uv.y)).xzy;
    return local * lighting.environment_from_world;
}

// Picks an emissive shape in proportion to its power, by binary search of the CDF, and then a uniform point on it. The
// result has a negative t, which make_interaction recognises.
Hit sample_emitter(float u_shape, vec2 u) {
    uvec2 range = uvec2(0u, params.emitter_count - 1u);
    do {
        uint middle = (range.x + range.y) / 2u;
        float cdf = uintBitsToFloat(record_texel(params.first_emitter + middle, 0).x);
        range = u_shape < cdf ? uvec2(range.x, middle) : uvec2(middle + 1u, range.y);
        work_done++;
    } while (range.x < range.y);
    uvec4 emitter = record_texel(params.first_emitter + range.y, 0);
    float sqrt_u = sqrt(u.x);
    vec3 coordinates = has_any(emitter.y, REF_SPHERE)
        ? spherical_direction(1.0 - 2.0 * u.x, u.y)
        : vec3(1.0 - sqrt_u, sqrt_u * u.y, sqrt_u * (1.0 - u.y));
    return Hit(-1.0, emitter.y, emitter.z, coordinates);
}

// Returns the pdf with which sample_emitter picks a point, per steradian as seen from `distance` away.
float emitter_pdf(SurfaceInteraction emitter, vec3 direction, float distance) {
    return emitter.emitter_area_pdf * square(distance) / max(abs(dot(emitter.geometric_normal, direction)), 1e-9);
}

// Estimates a shadow catcher's opacity: the fraction of light that the scene blocks from a white diffuse surface. One
// shadow ray serves all sources. It is chosen by weighted reservoir sampling, in proportion to their unshadowed light.
float estimate_shadow_catcher_opacity(SurfaceInteraction interaction) {
    vec3 n = interaction.geometric_normal;
    vec3 origin = offset_ray_origin(interaction, n);
    float unshadowed = luminance(ibl_diffuse(n));
    float u_source = path_sample(DIMENSION_SOURCE_SELECTION).x;
    vec3 direction = sample_cosine_hemisphere(n, path_sample(DIMENSION_DIRECTION));
    Ray ray = make_ray(origin, direction, T_INFINITE);
    float weight = 1.0;
    if (HAS_LIGHTING(LIGHTING_ENVIRONMENT)) {
        // This is one-sample MIS of the cosine and the environment map, with the balance heuristic.
        if (path_sample(DIMENSION_SOURCE_SELECTION).y < 0.5) {
            ray.direction = direction = sample_environment(path_sample(DIMENSION_ENVIRONMENT));
        }
        float cosine_pdf = saturate(dot(n, direction)) / PI;
        weight = luminance(ibl_specular(direction, 0.0)) * cosine_pdf
            / max(0.5 * (cosine_pdf + environment_pdf(direction)) * unshadowed, 1e-30);
    }
    // Here the suns count as lights under both tracers, because the prefiltered environment lacks them.
    for (uint index = 0u; index < params.light_count + params.sun_count; index++) {
        Light light = light_at(index);
        work_done++;
        IncidentLight incident = incident_light_with_cookie(light, origin);
        float contribution = luminance(incident.irradiance) * saturate(dot(n, incident.l)) / PI;
        if (contribution > 0.0 && sample_discrete(vec2(unshadowed, contribution), u_source) == 1) {
            ray = shadow_ray_to_light(light, origin);
            weight = 1.0;
        }
        unshadowed += contribution;
    }
    return unshadowed > 0.0 ? weight * (1.0 - luminance(trace_transmittance(ray, RAY_TO_PUNCTUAL_LIGHT))) : 0.0;
}

#endif
