// The reflection models of Phong (1975) and Blinn (1977). They conserve no energy.
#ifndef LIB_PHONG
#define LIB_PHONG
#include "interface/surface.glsl"
#include "lib/light.glsl"
#include "lib/microfacet.glsl"

// Light summed over the sources, for k_a, k_d and k_s to multiply.
struct PhongLight {
    vec3 ambient;
    vec3 diffuse;
    vec3 specular;
};

// The exponent whose lobe is as wide as GGX's (Walter et al. 2007). A mirror direction turns twice as fast as a
// half vector, so Phong's is a quarter of Blinn's.
float shininess_of(float roughness, bool blinn) {
    return max(2.0 / square(max(square(roughness), 0.02)) - 2.0, 1.0) * (blinn ? 1.0 : 0.25);
}

// Gives a physically based material a look of its own under these models, and leaves others as they are.
Surface as_phong(Surface surface, bool blinn) {
    // What passes through glass is added later, and is not also diffused.
    surface.base_color *= 1.0 - surface.transmission;
    if (surface.shininess >= 0.0) return surface;
    // The gain makes the lobe reflect about f0 of the light. With nothing to mirror, a metal needs some diffuse colour.
    float gain = (shininess_of(surface.roughness, true) + 8.0) / 8.0;
    surface.phong_specular = mix(surface.specular_f0 * surface.specular, 0.5 * surface.base_color, surface.metallic) * gain;
    surface.base_color *= 1.0 - 0.5 * surface.metallic;
    surface.phong_ambient = surface.base_color;
    surface.shininess = shininess_of(surface.roughness, blinn);
    return surface;
}

// `visibility` dims all but the light's ambient term.
void add_phong_light(inout PhongLight sum, Incident incident, vec3 visibility, vec3 n, vec3 v, float shininess, bool blinn) {
    float n_l = dot(n, incident.l);
    float cosine = blinn ? dot(n, unit(v + incident.l)) : dot(reflect(-incident.l, n), v);
    vec3 light = n_l > 0.0 ? incident.irradiance * visibility / PI : vec3(0.0);
    sum.ambient += incident.ambient;
    sum.diffuse += light * n_l;
    sum.specular += light * pow(clamp(cosine, 1e-20, 1.0), shininess);
}

vec3 phong_color(Surface surface, PhongLight light) {
    return surface.emissive + light.ambient * surface.phong_ambient + light.diffuse * surface.base_color + light.specular * surface.phong_specular;
}

#endif
