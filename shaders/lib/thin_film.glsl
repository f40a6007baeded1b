// Iridescence: Airy's sum of the reflections inside a thin film, integrated over the visible spectrum. The base is
// treated as a dielectric of the same f0, as KHR_materials_iridescence does (after Belcour and Barla 2017).
#ifndef LIB_THIN_FILM
#define LIB_THIN_FILM
#include "lib/microfacet.glsl"

// Linear sRGB's response to one wavelength, from single-lobe fits of the CIE observer (Wyman et al. 2013).
vec3 spectral_response(float nm) {
    float x = 1.065 * exp(-0.5 * square((nm - 595.8) / 33.33)) + 0.366 * exp(-0.5 * square((nm - 446.8) / 19.44));
    float y = 1.014 * exp(-0.5 * square(log(nm / 556.3) / 0.075));
    float z = 1.839 * exp(-0.5 * square(log(nm / 449.8) / 0.051));
    return vec3(x, y, z) * mat3(3.2406, -1.5372, -0.4986, -0.9689, 1.8758, 0.0415, 0.0557, -0.2040, 1.0570);
}

vec3 thin_film_reflectance(float cos_outside, float film_ior, float thickness_nm, vec3 base_f0) {
    float cos_inside = sqrt(saturate(1.0 - (1.0 - square(cos_outside)) / square(film_ior)));
    vec3 root_f0 = sqrt(clamp(base_f0, 0.0, 0.9999));
    vec3 base_ior = (1.0 + root_f0) / (1.0 - root_f0);
    // Amplitudes, negative where the wave meets a denser medium and turns over.
    float top = -sqrt(mix(f0_of(film_ior), 1.0, schlick(cos_outside)));
    vec3 normal_bottom = (film_ior - base_ior) / (film_ior + base_ior);
    vec3 bottom = sign(normal_bottom) * sqrt(mix(normal_bottom * normal_bottom, vec3(1.0), schlick(cos_inside)));
    float path_nm = 2.0 * film_ior * thickness_nm * cos_inside;

    vec3 reflected = vec3(0.0);
    vec3 white = vec3(0.0);
    for (int band = 0; band < 16; band++) {
        float nm = 400.0 + 20.0 * float(band);
        vec3 interference = 2.0 * top * bottom * cos(2.0 * PI * path_nm / nm);
        vec3 airy = (top * top + bottom * bottom + interference) / max(1.0 + top * top * bottom * bottom + interference, 1e-6);
        vec3 response = spectral_response(nm);
        reflected += airy * response;
        white += response;
    }
    return saturate(reflected / white);
}

#endif
