#version 450
// A test shader that samples the BSDF, or evaluates its pdf, for a list of inputs. The surface's normal is +Z.
#include "lib/bsdf_sampling.glsl"

layout(local_size_x = 64) in;

// Each holds three uniform random numbers, or a direction whose pdf is wanted, and is replaced by the result.
layout(set = 3, binding = 0) buffer Queries { vec4 at[]; } queries;

layout(push_constant) uniform Push {
    vec3 to_viewer;
    // 0: bsdf_pdf, and in y the BSDF. 1: bsdf_sample. 2 and 3: the two directions of bsdf_sample_transmission.
    uint query;
    vec3 clearcoat_normal;
    float clearcoat;
    float clearcoat_roughness;
    float albedo;
    float metallic;
    float roughness;
    float specular;
    float sheen;
    float anisotropy;
    float iridescence;
    float transmission;
    uint is_back_face;
};

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= uint(queries.at.length())) return;
    vec3 n = vec3(0.0, 0.0, 1.0);
    Surface surface = default_surface(vec3(0.0), n);
    surface.base_color = vec3(albedo);
    surface.metallic = metallic;
    surface.roughness = roughness;
    surface.specular = specular;
    surface.clearcoat = clearcoat;
    surface.clearcoat_roughness = clearcoat_roughness;
    surface.clearcoat_normal = clearcoat_normal;
    surface.sheen_color = vec3(sheen);
    surface.sheen_roughness = 0.5;
    surface.anisotropy = anisotropy;
    surface.anisotropy_direction = vec3(0.6, 0.8, 0.0);
    surface.iridescence = iridescence;
    surface.iridescence_ior = 1.3;
    surface.iridescence_thickness_nm = 400.0;
    surface.transmission = transmission;
    Bsdf bsdf = make_bsdf(surface, to_viewer);

    vec3 given = queries.at[index].xyz;
    vec3 result = vec3(0.0);
    if (query == 0u) {
        result.xy = vec2(bsdf_pdf(surface, bsdf, given), max_component(bsdf_eval_reflection(surface, bsdf, given)));
    } else if (query == 1u) {
        if (given.z < 1.0 - lobe_probabilities(bsdf).w) result = bsdf_sample(surface, bsdf, given.z, given.xy);
    } else {
        bool is_volume = HAS_MATERIAL(MATERIAL_VOLUME);
        TransmissionSample both = bsdf_sample_transmission(surface, bsdf, n, is_volume, is_back_face != 0u, given.xy);
        result = query == 2u ? both.transmitted : both.reflected;
    }
    queries.at[index] = vec4(result, 0.0);
}
