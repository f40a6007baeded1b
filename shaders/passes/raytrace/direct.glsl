// Light that comes straight from a source: lights, the environment and surfaces that glow.
#ifndef RAYTRACE_DIRECT
#define RAYTRACE_DIRECT
#include "passes/raytrace/walk.glsl"
#include "lib/environment_light.glsl"
#include "lib/light.glsl"
#include "lib/phong.glsl"
#include "lib/slide.glsl"
#include "passes/raytrace/scatter.glsl"
#include "passes/raytrace/source.glsl"

// The whole environment, with its suns.
layout(set = 3, binding = 5) uniform sampler2D panorama;
// A quadtree over the panorama. Level k begins at row 2^k - 1, and each texel holds the chances of its four quarters.
layout(set = 3, binding = 6) uniform sampler2D importance;
layout(set = 3, binding = 11) readonly buffer TracedLights { Light at[]; } lights;

// The share of light that arrives along a shadow ray. No bent ray could find a light, so glass only tints a LIGHT_RAY.
// It blocks the others, whose light arrives along refracted paths.
vec3 transmittance(Ray ray, uint kind) {
    vec3 share = vec3(1.0);
    bool goes_on;
    do {
        Hit hit = trace(ray, SHADOW_RAY | kind);
        goes_on = HAS(SEE_THROUGH) && hit.reference != NOTHING && !has_any(hit.reference, REFERS_TO_OPAQUE);
        if (goes_on) {
            Contact contact = contact_at(ray, hit);
            vec3 clear = HAS(FEATURE_TRANSMISSION) && kind == LIGHT_RAY ? bsdf_at(contact, -ray.direction).transmitted : vec3(0.0);
            if (is_leaving_solid(contact)) clear *= exp(-contact.surface.absorption * (hit.distance - ray.start));
            if (!IS(contact, FEATURE_SHADOW_CATCHER)) share *= mix(clear, vec3(1.0), IS(contact, FEATURE_MIRROR) ? 0.0 : contact.passing);
            go_past(ray, hit);
        } else if (hit.reference != NOTHING) {
            share = vec3(0.0);
        }
    } while (goes_on && share != vec3(0.0));
    return share;
}

Light light_at(uint index) {
    if (LIT_BY(LIGHTING_MORE_LIGHTS) && index >= MOST_KEY_LIGHTS) return lights.at[index];
    return tracing.first_lights[index];
}

Incident incident_from(Light light, vec3 position) {
    Incident incident = incident_light(light, light.kind & LIGHT_KIND_MASK, position);
    if (LIT_BY(LIGHTING_SLIDES)) incident.irradiance *= projected_light(slides, light, position);
    return incident;
}

Ray ray_to_light(Light light, vec3 origin) {
    bool is_distant = (light.kind & LIGHT_KIND_MASK) == LIGHT_DIRECTIONAL;
    Ray ray = ray_to_disc(origin, is_distant ? -light.direction : light.position, is_distant, light.radius, random_for(FOR_LIGHT));
    if (!has_any(light.kind, LIGHT_SHADOW_RAYS)) ray.reach = 0.0;
    return ray;
}

// What one light adds, with its shadow.
vec3 light_from(uint index, Contact contact, Bsdf bsdf) {
    Light light = light_at(index);
    Incident incident = incident_from(light, contact.surface.position);
    vec3 radiance, unshadowed = vec3(0.0);
    if (IS_PHONG) {
        Surface surface = as_phong(contact.surface, LIT_BY(LIGHTING_BLINN_PHONG));
        PhongLight sum = PhongLight(vec3(0.0), vec3(0.0), vec3(0.0));
        add_phong_light(sum, incident, vec3(1.0), surface.normal, bsdf.v, surface.shininess, LIT_BY(LIGHTING_BLINN_PHONG));
        radiance = sum.diffuse * surface.base_color + sum.specular * surface.phong_specular;
        unshadowed = sum.ambient * surface.phong_ambient;
    } else {
        radiance = incident.irradiance * scattered(contact.surface, bsdf, incident.l, incident.source_radians);
    }
    // The far tail of a polished lobe is not worth a ray, unless it is to be unbiased.
    float least = TRACES(TRACE_PATHS) ? 0.0 : 1e-5 * max_component(incident.irradiance);
    if (max_component(radiance) <= least) return unshadowed;
    // Near the terminator the flat triangles would shade a surface that their normals call lit.
    vec3 lift = contact.bulge * saturate(2.0 - 5.0 * dot(contact.face, incident.l));
    bool is_behind = HAS(FEATURE_TRANSMISSION) && dot(bsdf.n, incident.l) < 0.0;
    vec3 origin = is_behind ? departure(contact, -contact.face) : departure(contact, contact.face) + lift;
    return unshadowed + radiance * transmittance(ray_to_light(light, origin), LIGHT_RAY);
}

vec3 sky_radiance(vec3 direction) {
    if (!LIT_BY(LIGHTING_ENVIRONMENT)) return vec3(0.0);
    return textureLod(panorama, equirectangular_uv(lighting.environment_from_world * direction), 0.0).rgb * lighting.environment_intensity;
}

const float IMPORTANCE_CELLS = float(1u << IMPORTANCE_LEVELS);

vec4 quarter_chances(uint level, ivec2 cell) { return texelFetch(importance, cell + ivec2(0, (1 << level) - 1), 0); }

// Of `sky_direction`, per steradian.
float sky_density(vec3 direction) {
    vec3 local = lighting.environment_from_world * direction;
    ivec2 cell = min(ivec2(equirectangular_uv(local) * IMPORTANCE_CELLS), int(IMPORTANCE_CELLS) - 1);
    vec4 chances = quarter_chances(IMPORTANCE_LEVELS - 1u, cell >> 1);
    vec2 row = (cell.y & 1) == 0 ? chances.xy : chances.zw;
    return ((cell.x & 1) == 0 ? row.x : row.y) * square(IMPORTANCE_CELLS) / (2.0 * PI * PI * max(length(local.xz), 1e-6));
}

// Picks the second of two parts or the first, and stretches what is left of the random number over the part.
int pick_half(vec2 chances, inout float random) {
    float first = chances.x / (chances.x + chances.y);
    bool is_second = random >= first;
    random = min(is_second ? (random - first) / (1.0 - first) : random / first, 0.99999);
    return int(is_second);
}

// Warps the square down the quadtree, which keeps well-spread numbers well spread (Clarberg et al. 2005).
vec3 sky_direction(vec2 random) {
    ivec2 cell = ivec2(0);
    [[unroll]] for (uint level = 0u; level < IMPORTANCE_LEVELS; level++) {
        vec4 chances = quarter_chances(level, cell);
        int row = pick_half(chances.xz + chances.yw, random.y);
        cell = 2 * cell + ivec2(pick_half(row == 0 ? chances.xy : chances.zw, random.x), row);
    }
    vec2 uv = (vec2(cell) + random) / IMPORTANCE_CELLS;
    float longitude = 2.0 * PI * (uv.x - 0.5);
    return vec3(sin(PI * uv.y) * vec2(cos(longitude), sin(longitude)), cos(PI * uv.y)).xzy * lighting.environment_from_world;
}

// A point on a glowing surface, picked in proportion to power.
Hit emitter_point(float choice, vec2 random) {
    uvec2 range = uvec2(0u, tracing.emitter_count - 1u);
    do {
        uint middle = (range.x + range.y) / 2u;
        range = choice < record_texel(tracing.first_emitter + middle, 0).x ? uvec2(range.x, middle) : uvec2(middle + 1u, range.y);
        work_done++;
    } while (range.x < range.y);
    vec4 emitter = record_texel(tracing.first_emitter + range.y, 0);
    float root = sqrt(random.x);
    vec3 place = has_any(whole(emitter.y), REFERS_TO_SPHERE) ? direction_at(1.0 - 2.0 * random.x, random.y)
                                                             : vec3(1.0 - root, root * random.y, root * (1.0 - random.y));
    return Hit(-1.0, whole(emitter.y), whole(emitter.z), place);
}

// Of picking a point of an emitter, per steradian as seen from `distance` away.
float emitter_density(Contact emitter, vec3 direction, float distance) {
    return emitter.emitter_density * square(distance) / max(abs(dot(emitter.face, direction)), 1e-9);
}

// Estimates the share of its light that the scene takes from a white floor.
float caught_share(Contact contact) {
    vec3 n = contact.face, origin = departure(contact, n);
    float open = luminance(diffuse_radiance(n));
    // One shadow ray serves all sources: each replaces the last in proportion to its light.
    float choice = random_for(FOR_SOURCES).x;
    vec3 direction = cosine_direction(n, random_for(FOR_DIRECTION));
    Ray ray = ray_from(origin, direction, ENDLESS);
    float weight = 1.0;
    if (LIT_BY(LIGHTING_ENVIRONMENT)) {
        if (random_for(FOR_SOURCES).y < 0.5) ray.direction = direction = sky_direction(random_for(FOR_SKY));
        float cosine = saturate(dot(n, direction)) / PI;
        weight = luminance(glossy_radiance(direction, 0.0)) * cosine / max(0.5 * (cosine + sky_density(direction)) * open, 1e-30);
    }
    // Here the suns count as lights under both tracers, because the prefiltered environment lacks them.
    for (uint index = 0u; index < tracing.light_count + tracing.sun_count; index++) {
        Light light = light_at(index);
        work_done++;
        Incident incident = incident_from(light, origin);
        float own = luminance(incident.irradiance) * saturate(dot(n, incident.l)) / PI;
        if (own > 0.0 && pick_half(vec2(open, own), choice) == 1) {
            ray = ray_to_light(light, origin);
            weight = 1.0;
        }
        open += own;
    }
    return open > 0.0 ? weight * (1.0 - luminance(transmittance(ray, LIGHT_RAY))) : 0.0;
}

#endif
