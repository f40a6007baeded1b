// Picks directions from the BSDF of lib/bsdf.glsl, and adds what only rays need: the inside of a solid.
#ifndef RAYTRACE_SCATTER
#define RAYTRACE_SCATTER
#include "lib/bsdf.glsl"
#include "lib/sampling.glsl"
#include "passes/raytrace/contact.glsl"

bool is_leaving_solid(Contact contact) { return IS(contact, FEATURE_VOLUME) && contact.is_back; }

// From inside, a solid's wall is a bare interface: `transmitted` is all that meets it, which Fresnel then splits.
Bsdf bsdf_at(Contact contact, vec3 v) {
    Surface surface = contact.surface;
    // Rays measure the way through a solid for themselves.
    surface.thickness = 0.0;
    if (is_leaving_solid(contact)) {
        surface.specular = surface.clearcoat = surface.iridescence = 0.0;
        surface.sheen_color = vec3(0.0);
    }
    Bsdf bsdf = bsdf_of(surface, v);
    if (is_leaving_solid(contact)) bsdf.transmitted = vec3(surface.transmission * (1.0 - surface.metallic));
    return bsdf;
}

vec3 facet_in(mat3 frame, vec3 v, vec2 alpha, vec2 random) {
    vec3 local = v * frame;
    return frame * visible_microfacet(vec3(local.xy, max(local.z, 1e-3)), alpha, random);
}

// The smoothest that the rasteriser can shade stands for a perfect polish.
vec3 polished_facet(mat3 frame, vec3 v, vec2 alpha, vec2 random) {
    return max(alpha.x, alpha.y) > LEAST_ALPHA ? facet_in(frame, v, alpha, random) : frame[2];
}

// A facet or a shading normal can send a ray to the wrong side of the surface. Folding it back loses no energy.
vec3 on_side(vec3 direction, vec3 side) { return dot(direction, side) < 0.0 ? reflect(direction, side) : direction; }

// The two ways on from a surface that transmits.
struct Crossing {
    vec3 through;
    vec3 back;
    // The share that goes back. Light that enters has paid its reflection to the specular lobe already.
    float reflectance;
};

Crossing crossing_at(Contact contact, Bsdf bsdf, vec2 random) {
    bool is_solid = IS(contact, FEATURE_VOLUME);
    float alpha = is_solid ? bsdf.alpha.y : transmission_alpha(contact.surface);
    vec3 facet = polished_facet(frame_around(bsdf.n), bsdf.v, vec2(alpha), random);
    vec3 back = reflect(-bsdf.v, facet);
    float eta = contact.is_back ? contact.surface.ior : 1.0 / contact.surface.ior;
    vec3 through = is_solid ? refract(-bsdf.v, facet, eta) : reflect(back, bsdf.n);
    float reflectance = is_leaving_solid(contact) ? fresnel(saturate(dot(bsdf.v, facet)), eta) : 0.0;
    return Crossing(on_side(through, -contact.face), on_side(back, contact.face), reflectance);
}

// The chances of picking the diffuse, specular, clear-coat and transmitted lobes.
vec4 lobe_chances(Bsdf bsdf) {
    vec4 albedos = vec4(max_component(bsdf.diffuse + bsdf.sheen_albedo), max_component(bsdf.specular_albedo),
                        bsdf.clearcoat_albedo, max_component(bsdf.transmitted));
    return albedos / max(dot(albedos, vec4(1.0)), 1e-12);
}

mat3 clearcoat_frame(Surface surface, Bsdf bsdf) { return frame_around(turned_toward(surface.clearcoat_normal, bsdf.v)); }

// Of reflecting v about a visible facet.
float facet_density(mat3 frame, vec3 v, vec3 l, vec2 alpha) {
    vec3 h = unit(v + l) * frame;
    vec3 local = v * frame;
    vec3 stretched = vec3(h.xy / alpha, h.z);
    // Each form rounds as the BSDF's does, so that the errors at a narrow peak cancel.
    float distribution = HAS(FEATURE_ANISOTROPY) ? 1.0 / (PI * alpha.x * alpha.y * square(dot(stretched, stretched)))
                                                 : ggx_distribution(saturate(h.z), alpha.x);
    return h.z > 0.0 ? 0.5 * distribution / (local.z + length(vec3(local.xy * alpha, local.z))) : 0.0;
}

// Of picking l from any of the lobes that reflect, per steradian.
float reflection_density(Surface surface, Bsdf bsdf, vec3 l) {
    vec4 chances = lobe_chances(bsdf);
    float density = chances.x * saturate(dot(bsdf.n, l)) / PI + chances.y * facet_density(bsdf.anisotropy_frame, bsdf.v, l, bsdf.alpha);
    if (HAS(FEATURE_CLEARCOAT)) {
        density += chances.z * facet_density(clearcoat_frame(surface, bsdf), bsdf.v, l, vec2(alpha_of(surface.clearcoat_roughness)));
    }
    return density;
}

vec3 cosine_direction(vec3 n, vec2 random) { return frame_around(n) * direction_at(sqrt(1.0 - random.x), random.y); }

// `choice` falls among the first three of the lobes' chances.
vec3 reflected_direction(Surface surface, Bsdf bsdf, float choice, vec2 random) {
    vec4 chances = lobe_chances(bsdf);
    if (choice < chances.x) return cosine_direction(bsdf.n, random);
    bool is_coat = HAS(FEATURE_CLEARCOAT) && choice >= chances.x + chances.y;
    mat3 frame = is_coat ? clearcoat_frame(surface, bsdf) : bsdf.anisotropy_frame;
    return reflect(-bsdf.v, facet_in(frame, bsdf.v, is_coat ? vec2(alpha_of(surface.clearcoat_roughness)) : bsdf.alpha, random));
}

// The BSDF times the cosine, of the lobes that reflect.
vec3 reflected(Surface surface, Bsdf bsdf, vec3 l) {
    bsdf.transmitted = vec3(0.0);
    return scattered(surface, bsdf, l, 0.0);
}

#endif
