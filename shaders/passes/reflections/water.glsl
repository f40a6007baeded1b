// Shades a water surface: a planar reflection, weighted by Fresnel, over the scene below, which absorption tints by its
// depth.
#include "interface/mesh_fragment.glsl"
#include "lib/shading.glsl"

// The reflected view, flipped horizontally.
layout(set = 3, binding = 0) uniform sampler2D reflection;
// The depth of the scene below the water.
layout(set = 3, binding = 1) uniform sampler2D depths;

// This is 1 if the plane has a reflected view, and 0 if not.
layout(push_constant) uniform Push { float has_reflection; };

// The surface fades in over a depth of this many pixels' heights, which antialiases the shoreline.
const float SHORE_FADE_PIXELS = 1.5;

// Samples the reflected view where it shows the point at `distance` along the ray that the ripples reflect.
vec3 reflected_radiance(Surface surface, vec3 v, float distance) {
    vec3 direction = reflect(-v, surface.normal);
    // A ray that a steep ripple sends below the surface is mirrored back above it.
    direction += surface.mesh_normal * max(-2.0 * dot(direction, surface.mesh_normal), 0.0);
    vec2 uv = picture_uv(surface.position + reflect(direction, surface.mesh_normal) * distance);
    vec4 reflected = textureLod(reflection, vec2(1.0 - uv.x, uv.y), 0.0) * has_reflection;
    return reflected.rgb + (1.0 - reflected.a) * ibl_specular(direction, 0.0);
}

// The blended result must be source_color + destination_factor * destination.
void shade_water(out vec4 source_color, out vec4 destination_factor) {
    float pixel_height = min(length(dFdx(varying_position)), length(dFdy(varying_position)));
    Surface surface = fragment_surface();
    vec3 v = direction_to_viewer(surface.position);
    float depth = texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r;
    // This is the length of the view ray under water, which is practically infinite if there is no bottom.
    float path_length = depth > 0.0
        ? max(dot(surface.position - world_position_from_depth(gl_FragCoord.xy / view.size_pixels, depth), v), 0.0)
        : 1e20;
    float water_depth = path_length * abs(dot(v, surface.mesh_normal));
    float shore_fade = saturate(water_depth / max(SHORE_FADE_PIXELS * pixel_height, 1e-30));

    Bsdf bsdf = make_bsdf(surface, v);
    float reflectance = fresnel_dielectric(bsdf.n_dot_v, 1.0 / surface.ior) * shore_fade;
    vec3 transmittance = exp(-surface.absorption * path_length);
    // The distance of the reflected objects is unknown, so this is an empirical guess. Near the shore they are close.
    float reflection_distance = min(0.5 * abs(view_depth(surface.position)), 2.0 * path_length);
    vec3 radiance = reflectance * reflected_radiance(surface, v, reflection_distance);
    if (!IS_PHONG) radiance += shore_fade * direct_light(surface, bsdf, gl_FragCoord.xy, WITH_SHADOWS).radiance;
    // In-scattered light replaces the fraction of the light from below that the water absorbs.
    surface.normal = surface.mesh_normal;
    vec3 irradiance = direct_light(surface, bsdf, gl_FragCoord.xy, WITH_SHADOWS | AS_PHONG).phong.diffuse
        + ibl_diffuse(surface.normal);
    radiance += (1.0 - reflectance) * (1.0 - transmittance) * FACTORS.water_color * irradiance;

    destination_factor = vec4((1.0 - reflectance) * transmittance, 0.0);
    destination_factor.a = max_component(destination_factor.rgb);
    source_color = vec4(min(radiance, MAX_RADIANCE), 1.0 - destination_factor.a);
}
