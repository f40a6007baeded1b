// Iridescence: Airy's sum of the reflections inside a thin film, integrated over the visible spectrum. The base is
// treated as a dielectric of the same f0, as KHR_materials_iridescence does (after Belcour and Barla 2017).
#ifndef LIB_THIN_FILM
#define LIB_THIN_FILM
#include "lib/microfacet.glsl"

// Returns the linear sRGB response to one wavelength, from analytic fits of the CIE 1931 observer (Wyman et al. 2013).
vec3 spectral_response(float nm) {
    float x = 1.065 * exp(-0.5 * square((nm - 595.8) / 33.33)) + 0.366 * exp(-0.5 * square((nm - 446.8) / 19.44));
    float y = 1.014 * exp(-0.5 * square(log(nm / 556.3) / 0.075));
    float z = 1.839 * exp(-0.5 * square(log(nm / 449.8) / 0.051));
    // The matrix converts XYZ to linear sRGB, and is written by rows.
    return vec3(x, y, z) * mat3(3.2406, -1.5372, -0.4986, -0.9689, 1.8758, 0.0415, 0.0557, -0.2040, 1.0570);
}

vec3 thin_film_reflectance(float cos_outside, float film_ior, float thickness_nm, vec3 base_f0) {
    // An f0 of 1 would give an infinite index of refraction.
    const float MAX_F0 = 0.9999;
    // The bands cover the visible spectrum, from 400 to 700 nm.
    const int BAND_COUNT = 16;
    const float FIRST_BAND_NM = 400.0;
    const float BAND_STEP_NM = 20.0;

    float cos_inside = sqrt(saturate(1.0 - (1.0 - square(cos_outside)) / square(film_ior)));
    vec3 sqrt_f0 = sqrt(clamp(base_f0, 0.0, MAX_F0));
    vec3 base_ior = (1.0 + sqrt_f0) / (1.0 - sqrt_f0);
    // These are the reflected amplitudes at the film's top and bottom. An amplitude is negative where the wave meets a
    // denser medium, which shifts its phase by pi.
    float top = -sqrt(mix(ior_to_f0(film_ior), 1.0, schlick_weight(cos_outside)));
    vec3 bottom_at_normal = (film_ior - base_ior) / (film_ior + base_ior);
    vec3 bottom = sign(bottom_at_normal)
        * sqrt(mix(bottom_at_normal * bottom_at_normal, vec3(1.0), schlick_weight(cos_inside)));
    float optical_path_nm = 2.0 * film_ior * thickness_nm * cos_inside;

    vec3 reflected = vec3(0.0);
    vec3 white = vec3(0.0);
    for (int band = 0; band < BAND_COUNT; band++) {
        float nm = FIRST_BAND_NM + BAND_STEP_NM * float(band);
        vec3 interference = 2.0 * top * bottom * cos(2.0 * PI * optical_path_nm / nm);
        vec3 airy = (top * top + bottom * bottom + interference)
            / max(1.0 + top * top * bottom * bottom + interference, 1e-6);
        vec3 response = spectral_response(nm);
        reflected += airy * response;
        white += response;
    }
    return saturate(reflected / white);
}

#endif
