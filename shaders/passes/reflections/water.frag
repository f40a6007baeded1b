#version 450
// The surface of water: the mirrored view above, and what lies below, tinted by its depth.
#include "interface/mesh_fragment.glsl"
#include "lib/shading.glsl"

// The mirrored view, with left and right exchanged.
layout(set = 3, binding = 0) uniform sampler2D reflection;
// Of what lies below.
layout(set = 3, binding = 1) uniform sampler2D depths;

// 0 where the plane has no mirrored view.
layout(push_constant) uniform Push { float is_drawn; };

// The result is `added` + `passed` * what lies below.
layout(location = 0, index = 0) out vec4 added;
layout(location = 0, index = 1) out vec4 passed;

// The surface fades in over a depth of this many pixels' heights, so that the shore is no hard line.
const float SHORE_PIXELS = 1.5;

// Looks the mirrored view up where it shows a point that lies `reach` along the rippled reflection.
vec3 reflected_radiance(Surface surface, vec3 v, float reach) {
    vec3 ray = reflect(-v, surface.normal);
    ray += surface.mesh_normal * max(-2.0 * dot(ray, surface.mesh_normal), 0.0);
    vec2 uv = screen_uv(surface.position + reflect(ray, surface.mesh_normal) * reach);
    vec4 seen = textureLod(reflection, vec2(1.0 - uv.x, uv.y), 0.0) * is_drawn;
    return seen.rgb + (1.0 - seen.a) * glossy_radiance(ray, 0.0);
}

void main() {
    float pixel_height = min(length(dFdx(varying_position)), length(dFdy(varying_position)));
    Surface surface = fragment_surface();
    vec3 v = toward_viewer(surface.position);
    float depth = texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r;
    float path = depth > 0.0 ? max(dot(surface.position - world_position_at(gl_FragCoord.xy / view.size_pixels, depth), v), 0.0) : 1e20;
    float presence = saturate(path * abs(dot(v, surface.mesh_normal)) / max(SHORE_PIXELS * pixel_height, 1e-30));

    Bsdf bsdf = bsdf_of(surface, v);
    float reflectance = fresnel(bsdf.n_v, 1.0 / surface.ior) * presence;
    vec3 transmittance = exp(-surface.absorption * path);
    // Near the shore, what the water mirrors is near too.
    vec3 radiance = reflectance * reflected_radiance(surface, v, min(0.5 * abs(distance_of(surface.position)), 2.0 * path));
    if (!IS_PHONG) radiance += presence * direct_light(surface, bsdf, gl_FragCoord.xy, WITH_SHADOWS).specular;
    // What the water takes from the light below, it replaces with light that it scatters itself.
    surface.normal = surface.mesh_normal;
    vec3 irradiance = direct_light(surface, bsdf, gl_FragCoord.xy, WITH_SHADOWS | AS_PHONG).diffuse + diffuse_radiance(surface.normal);
    radiance += (1.0 - reflectance) * (1.0 - transmittance) * FACTORS.water_color * irradiance;

    passed = vec4((1.0 - reflectance) * transmittance, 0.0);
    passed.a = max_component(passed.rgb);
    added = vec4(min(radiance, MOST_RADIANCE), 1.0 - passed.a);
}
