// Builds the BSDF at a ray's hit. It adds the case that only rays meet: a volume's boundary seen from inside.
#ifndef RAYTRACE_INTERACTION_BSDF
#define RAYTRACE_INTERACTION_BSDF
#include "lib/bsdf_sampling.glsl"
#include "rays/interaction.glsl"

bool is_exiting_volume(SurfaceInteraction interaction) {
    return HIT_MATERIAL(interaction, MATERIAL_VOLUME) && interaction.is_back_face;
}

// From inside, a volume's boundary is a bare dielectric interface. `transmitted` is then all the light that reaches it,
// which bsdf_sample_transmission splits by the Fresnel reflectance.
Bsdf interaction_bsdf(SurfaceInteraction interaction, vec3 v) {
    Surface surface = interaction.surface;
    // Absorption is applied along the ray's real path through the volume, so the thickness is not needed.
    surface.thickness = 0.0;
    if (is_exiting_volume(interaction)) {
        surface.specular = surface.clearcoat = surface.iridescence = 0.0;
        surface.sheen_color = vec3(0.0);
    }
    Bsdf bsdf = make_bsdf(surface, v);
    if (is_exiting_volume(interaction)) bsdf.transmitted = vec3(surface.transmission * (1.0 - surface.metallic));
    return bsdf;
}

TransmissionSample sample_transmission_at(SurfaceInteraction interaction, Bsdf bsdf, vec2 u) {
    bool is_volume = HIT_MATERIAL(interaction, MATERIAL_VOLUME);
    return bsdf_sample_transmission(
        interaction.surface, bsdf, interaction.geometric_normal, is_volume, interaction.is_back_face, u);
}

#endif
