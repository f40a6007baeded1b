// The reflection models of Phong (1975) and Blinn (1977). They do not conserve energy.
#ifndef LIB_PHONG
#define LIB_PHONG
#include "interface/surface.glsl"
#include "lib/light.glsl"
#include "lib/microfacet.glsl"

// The three terms summed over the lights, before they are multiplied by k_a, k_d and k_s.
struct PhongLight {
    vec3 ambient;
    vec3 diffuse;
    vec3 specular;
};

// Returns the exponent 2 / alpha^2 - 2, whose lobe is about as wide as GGX's (Walter et al. 2007). The mirror direction
// turns twice as fast as the half vector, so Phong's exponent is a quarter of Blinn's.
float roughness_to_shininess(float roughness, bool is_blinn) {
    // This limits Blinn's exponent to about 5000.
    const float MIN_PHONG_ALPHA = 0.02;
    return max(2.0 / square(max(square(roughness), MIN_PHONG_ALPHA)) - 2.0, 1.0) * (is_blinn ? 1.0 : 0.25);
}

// Derives Phong coefficients for a physically based material. A material that has its own keeps them.
Surface to_phong_material(Surface surface, bool is_blinn) {
    // Transmitted light is added later, so it must not also be diffused.
    surface.base_color *= 1.0 - surface.transmission;
    if (surface.shininess >= 0.0) return surface;
    // The Blinn-Phong normalisation (n + 8) / 8 makes the lobe reflect about f0 of the light, under either model.
    const bool BLINN = true;
    float normalization = (roughness_to_shininess(surface.roughness, BLINN) + 8.0) / 8.0;
    // These models mirror no environment, so a metal keeps half of its colour as diffuse, or it would look black.
    surface.phong_specular =
        mix(surface.specular_f0 * surface.specular, 0.5 * surface.base_color, surface.metallic) * normalization;
    surface.base_color *= 1.0 - 0.5 * surface.metallic;
    surface.phong_ambient = surface.base_color;
    surface.shininess = roughness_to_shininess(surface.roughness, is_blinn);
    return surface;
}

// Adds one light to the sum. `visibility` scales its diffuse and specular terms, but not its ambient term.
void add_phong_light(
    inout PhongLight sum, IncidentLight incident, vec3 visibility, vec3 n, vec3 v, float shininess, bool is_blinn
) {
    float n_dot_l = dot(n, incident.l);
    float cosine = is_blinn ? dot(n, normalize_or_zero(v + incident.l)) : dot(reflect(-incident.l, n), v);
    vec3 light = n_dot_l > 0.0 ? incident.irradiance * visibility / PI : vec3(0.0);
    sum.ambient += incident.ambient;
    sum.diffuse += light * n_dot_l;
    sum.specular += light * pow(clamp(cosine, 1e-20, 1.0), shininess);
}

vec3 phong_color(Surface surface, PhongLight light) {
    return surface.emissive + light.ambient * surface.phong_ambient + light.diffuse * surface.base_color
        + light.specular * surface.phong_specular;
}

#endif
