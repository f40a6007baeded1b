// What the path tracer records for the denoiser: the signals, their albedos and the geometry (see interface/film.glsl).
//
// All of them belong to the first rough surface of a path, its "guiding" surface. Mirrors and glass before it only tint
// what it shows, so its texture and its edges stay as sharp in a reflection as they are when seen directly.
#ifndef RAYTRACE_SIGNALS
#define RAYTRACE_SIGNALS
#include "passes/raytrace/interaction_bsdf.glsl"
#include "passes/raytrace/path_state.glsl"

bool is_before_guide() { return HAS_TRACE(TRACE_SIGNALS) && !has_any(path.segment.flags, SEGMENT_PAST_GUIDE); }

vec4 with_signed_luminance(vec3 value) {
    value = select(is_finite(value), value, vec3(0.0));
    return vec4(value, sample_sign(path.sample_index) * luminance(value));
}

// Divides light that has been added to the pixel among the signals.
void add_to_signals(vec3 contribution, vec3 diffuse_fraction) {
    vec4 diffuse = with_signed_luminance(contribution * diffuse_fraction);
    float is_indirect = float(has_any(path.segment.flags, SEGMENT_INDIRECT));
    film_sums[FILM_DIRECT_DIFFUSE] += diffuse * (1.0 - is_indirect);
    film_sums[FILM_INDIRECT_DIFFUSE] += diffuse * is_indirect;
    film_sums[FILM_SPECULAR] += with_signed_luminance(contribution * (1.0 - diffuse_fraction));
}

// Returns the fraction of the light from `l` that the two diffuse lobes account for, of all that is scattered.
vec3 diffuse_fraction(Surface surface, Bsdf bsdf, vec3 l) {
    float n_dot_l = dot(bsdf.n, l);
    vec3 diffuse = select(n_dot_l > 0.0, bsdf.diffuse, bsdf.diffuse_transmitted) * abs(n_dot_l) / PI;
    return saturate(diffuse / max(bsdf_eval(surface, bsdf, l, 0.0), 1e-30));
}

// Adds radiance that a surface or the environment emits along the current segment. What the camera sees directly has no
// noise, and is left out of the signals.
void add_emitted(vec3 radiance) {
    vec3 contribution = add_radiance(radiance);
    if (!HAS_TRACE(TRACE_SIGNALS) || path.segment.bounces == 0u || radiance == vec3(0.0)) return;
    add_to_signals(contribution, select(is_before_guide(), vec3(0.0), path.diffuse_fraction));
    if (is_before_guide()) film_sums[FILM_SPECULAR_ALBEDO] += with_signed_luminance(path.segment.throughput);
}

// Adds radiance that a surface scatters along the current segment, from a light in the direction `l`.
void add_scattered(vec3 radiance, Surface surface, Bsdf bsdf, vec3 l) {
    vec3 contribution = add_radiance(radiance);
    if (!HAS_TRACE(TRACE_SIGNALS)) return;
    add_to_signals(contribution, select(is_before_guide(), diffuse_fraction(surface, bsdf, l), path.diffuse_fraction));
}

void add_albedos(Bsdf bsdf) {
    vec3 specular = bsdf.specular_albedo + bsdf.clearcoat_albedo + bsdf.sheen_albedo + bsdf.transmitted;
    vec3 diffuse = bsdf.diffuse + bsdf.diffuse_transmitted;
    film_sums[FILM_DIFFUSE_ALBEDO] += with_signed_luminance(path.segment.throughput * diffuse);
    film_sums[FILM_SPECULAR_ALBEDO] += with_signed_luminance(path.segment.throughput * specular);
}

// Returns how blurred the specular signal is: 0 on a smooth surface, and 1 on any that shows no image. Rough glass goes
// far beyond that, since it scatters at each of its faces. The factors are empirical.
float specular_blur(Surface surface) {
    return saturate(2.5 * surface.roughness) * (1.0 + 7.0 * surface.transmission * (1.0 - surface.metallic));
}

// The weight is squared, so that a faint reflection hardly disturbs the geometry of the surface that it lies on.
void add_geometry(Hit hit, vec3 normal, float blur) {
    float weight = square(luminance(path.segment.throughput));
    vec4 geometry = weight * vec4(normal, path.segment.path_length + hit.t);
    if (!is_finite(geometry.xyz + geometry.w)) return;
    film_sums[FILM_GEOMETRY] += geometry;
    film_sums[FILM_STATISTICS].zw += weight * vec2(1.0, blur);
}

void add_shadow_catcher(Hit hit, vec3 normal, float opacity, vec3 background) {
    float coverage = path.segment.throughput.x;
    add_geometry(hit, normal, 1.0);
    film_sums[FILM_CATCHER_OPACITY] += with_signed_luminance(vec3(coverage * opacity));
    film_sums[FILM_CATCHER_COVERAGE] += with_signed_luminance(vec3(coverage));
    film_sums[FILM_CATCHER_BACKGROUND] += coverage * vec4(background, HAS_TRACE(TRACE_SKYBOX));
}

#endif
