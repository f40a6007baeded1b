// Importance sampling of the BSDF in lib/bsdf.glsl, and its pdf. The diffuse and sheen lobes are cosine-sampled, and
// the GGX lobes use VNDF sampling (sampling of the distribution of visible normals). Directions are in world space and
// point away from the surface, pdfs are per steradian, and `u` is a uniform sample of the unit square.
#ifndef LIB_BSDF_SAMPLING
#define LIB_BSDF_SAMPLING
#include "lib/bsdf.glsl"
#include "lib/sampling.glsl"

// Returns the probabilities of sampling the diffuse (with sheen), specular, clear-coat and transmitted lobes. They are
// proportional to the lobes' albedos.
vec4 lobe_probabilities(Bsdf bsdf) {
    vec4 albedos = vec4(max_component(bsdf.diffuse + bsdf.sheen_albedo), max_component(bsdf.specular_albedo),
                        bsdf.clearcoat_albedo, max_component(bsdf.transmitted));
    return albedos / max(dot(albedos, vec4(1.0)), 1e-12);
}

mat3 clearcoat_frame(Surface surface, Bsdf bsdf) {
    return tangent_frame(bend_normal_to_viewer(surface.clearcoat_normal, bsdf.v));
}

// Samples a direction around `n` with the pdf n.l / pi.
vec3 sample_cosine_hemisphere(vec3 n, vec2 u) {
    return tangent_frame(n) * spherical_direction(sqrt(1.0 - u.x), u.y);
}

// Samples a microfacet normal from the VNDF of a GGX lobe in the tangent frame `frame`.
vec3 sample_visible_normal(mat3 frame, vec3 v, vec2 alpha, vec2 u) {
    vec3 local_v = v * frame;
    return frame * sample_ggx_vndf(vec3(local_v.xy, max(local_v.z, 1e-3)), alpha, u);
}

// Does the same, but treats MIN_ALPHA, to which every lower roughness is clamped, as perfectly smooth.
vec3 sample_visible_normal_or_smooth(mat3 frame, vec3 v, vec2 alpha, vec2 u) {
    return select(max(alpha.x, alpha.y) > MIN_ALPHA, sample_visible_normal(frame, v, alpha, u), frame[2]);
}

// Returns the pdf of the direction `l` that results from reflecting `v` about a normal from sample_visible_normal.
// It is D(h) G1(v) / (4 n.v).
float vndf_reflection_pdf(mat3 frame, vec3 v, vec3 l, vec2 alpha) {
    vec3 h = normalize_or_zero(v + l) * frame;
    vec3 local_v = v * frame;
    vec3 stretched_h = vec3(h.xy / alpha, h.z);
    // Each form of D rounds as its counterpart in bsdf_eval does, so that the errors at a narrow peak cancel.
    float distribution = HAS_MATERIAL(MATERIAL_ANISOTROPY)
        ? 1.0 / (PI * alpha.x * alpha.y * square(dot(stretched_h, stretched_h)))
        : ggx_distribution(saturate(h.z), alpha.x);
    return select(h.z > 0.0, 0.5 * distribution / (local_v.z + length(vec3(local_v.xy * alpha, local_v.z))), 0.0);
}

// Samples a direction from the reflecting lobes. `u_lobe` selects the lobe, and must be less than the sum of the first
// three lobe_probabilities; the rest of the unit interval belongs to bsdf_sample_transmission. The direction may lie
// below the horizon.
vec3 bsdf_sample(Surface surface, Bsdf bsdf, float u_lobe, vec2 u) {
    vec4 probabilities = lobe_probabilities(bsdf);
    if (u_lobe < probabilities.x) return sample_cosine_hemisphere(bsdf.n, u);
    bool is_clearcoat = HAS_MATERIAL(MATERIAL_CLEARCOAT) && u_lobe >= probabilities.x + probabilities.y;
    mat3 frame = bsdf.anisotropy_frame;
    if (is_clearcoat) frame = clearcoat_frame(surface, bsdf);
    vec2 alpha = select(is_clearcoat, vec2(roughness_to_alpha(surface.clearcoat_roughness)), bsdf.alpha);
    return reflect(-bsdf.v, sample_visible_normal(frame, bsdf.v, alpha, u));
}

// Returns the pdf with which bsdf_sample picks `l`, including the probability of each lobe. Its integral over the
// sphere is therefore 1 minus the probability of transmission.
float bsdf_pdf(Surface surface, Bsdf bsdf, vec3 l) {
    vec4 probabilities = lobe_probabilities(bsdf);
    float pdf = probabilities.x * saturate(dot(bsdf.n, l)) / PI
        + probabilities.y * vndf_reflection_pdf(bsdf.anisotropy_frame, bsdf.v, l, bsdf.alpha);
    if (HAS_MATERIAL(MATERIAL_CLEARCOAT)) {
        vec2 alpha = vec2(roughness_to_alpha(surface.clearcoat_roughness));
        pdf += probabilities.z * vndf_reflection_pdf(clearcoat_frame(surface, bsdf), bsdf.v, l, alpha);
    }
    return pdf;
}

// Returns the BSDF times the cosine for the reflecting lobes only, which are those that bsdf_pdf covers.
vec3 bsdf_eval_reflection(Surface surface, Bsdf bsdf, vec3 l) {
    bsdf.transmitted = bsdf.diffuse_transmitted = vec3(0.0);
    return bsdf_eval(surface, bsdf, l, 0.0);
}

// A microfacet or a shading normal can send a ray to the wrong side of the geometry. Mirroring it into the hemisphere
// around `n`, rather than dropping it, loses no energy.
vec3 mirror_into_hemisphere(vec3 direction, vec3 n) {
    return select(dot(direction, n) < 0.0, reflect(direction, n), direction);
}

// The two directions in which a ray can leave one sampled microfacet of a transmissive surface.
struct TransmissionSample {
    vec3 transmitted;
    vec3 reflected;
    // The fraction that is reflected. It is nonzero only inside a volume, because outside the specular lobe already
    // accounts for the reflection.
    float reflectance;
};

// Samples the transmitted lobe, which refracts at the boundary of a volume and does not at a thin wall.
// `geometric_normal` is on the viewer's side, and `is_back_face` says that this side is the inside.
TransmissionSample bsdf_sample_transmission(
    Surface surface, Bsdf bsdf, vec3 geometric_normal, bool is_volume, bool is_back_face, vec2 u
) {
    float alpha = select(is_volume, bsdf.alpha.y, transmission_alpha(surface));
    vec3 h = sample_visible_normal_or_smooth(tangent_frame(bsdf.n), bsdf.v, vec2(alpha), u);
    vec3 reflected = reflect(-bsdf.v, h);
    float eta = select(is_back_face, surface.ior, 1.0 / surface.ior);
    vec3 transmitted = select(is_volume, refract(-bsdf.v, h, eta), reflect(reflected, bsdf.n));
    float reflectance = select(is_volume && is_back_face, fresnel_dielectric(saturate(dot(bsdf.v, h)), eta), 0.0);
    return TransmissionSample(mirror_into_hemisphere(transmitted, -geometric_normal),
                              mirror_into_hemisphere(reflected, geometric_normal), reflectance);
}

#endif
