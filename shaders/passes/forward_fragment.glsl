// Forward shading of one fragment, for the programs that differ only in what they do with it.
#include "interface/mesh_fragment.glsl"
#include "interface/forward_varyings.glsl"
#include "lib/shading.glsl"

// What has been drawn so far, with mips.
layout(set = 3, binding = 0) uniform sampler2D backdrop;

layout(push_constant) uniform Push {
    // What lies behind the backdrop: this colour, or where alpha is 0 the environment.
    vec4 background;
    // How far behind glass the backdrop is taken to be.
    float backdrop_distance;
};

// Four taps on a turned square hide the blocks of the box-filtered mips.
vec4 blurred_backdrop(vec2 uv, float radius_pixels) {
    float mip = log2(max(radius_pixels, 1.0));
    vec2 reach = radius_pixels / view.size_pixels;
    vec4 sum = vec4(0.0);
    vec2 offset = vec2(0.75, 0.25);
    [[unroll]] for (int tap = 0; tap < 4; tap++) {
        sum += textureLod(backdrop, uv + offset * reach, mip);
        offset = vec2(-offset.y, offset.x);
    }
    return 0.25 * sum;
}

// Follows the view ray through the surface, and finds in the backdrop where it comes out.
vec3 seen_through(Surface surface, Bsdf bsdf) {
    vec3 direction = HAS(FEATURE_VOLUME) ? refract(-bsdf.v, bsdf.n, 1.0 / surface.ior) : -bsdf.v;
    vec3 exit = surface.position + direction * surface.thickness;
    float alpha = transmission_alpha(surface);
    vec2 uv = screen_uv(exit);
    vec3 aside = frame_around(bsdf.v)[0] * (alpha - LEAST_ALPHA) * (surface.thickness + backdrop_distance);
    vec4 drawn = blurred_backdrop(uv, length((screen_uv(exit + aside) - uv) * view.size_pixels));
    return drawn.rgb + (1.0 - drawn.a) * mix(glossy_radiance(direction, sqrt(alpha)), background.rgb, background.a);
}

// Shading per face or per vertex. Shadows still fall per pixel, or a large triangle could show none.
vec3 shade_coarsely(Surface surface, Bsdf bsdf, vec3 flat_normal) {
    if (surface.shininess < 0.0) surface.roughness = FACTORS.roughness;
    surface = as_phong(surface, LIT_BY(LIGHTING_BLINN_PHONG));
    PhongLight light;
    if (LIT_BY(LIGHTING_PER_FACE)) {
        Surface corner = surface;
        corner.position = first_corner;
        corner.normal = surface.normal = flat_normal;
        Bsdf seen = bsdf;
        seen.v = toward_viewer(first_corner);
        light = direct_light(corner, seen, vec2(0.0), WITHOUT_CLUSTERS);
    } else if (gl_FrontFacing) {
        light = PhongLight(vertex_light[0], vertex_light[1], vertex_light[2]);
    } else {
        light = PhongLight(vertex_light[3], vertex_light[4], vertex_light[5]);
    }
    if (ANY_KEY_LIGHT(LIGHT_SHADOW_MASK)) {
        vec3 shadowed = direct_light(surface, bsdf, gl_FragCoord.xy, WITH_SHADOWS).diffuse;
        vec3 share = (shadowed + 1e-20) / (direct_light(surface, bsdf, gl_FragCoord.xy, 0u).diffuse + 1e-20);
        light.diffuse *= share;
        light.specular *= share;
    }
    return max(finish_phong(surface, bsdf, light, gl_FragCoord.xy), 0.0);
}

// The surroundings as if infinitely far away, by one reflection or one refraction (Greene 1986).
vec3 cube_mapped(Surface surface, Bsdf bsdf) {
    vec3 ray = HAS(FEATURE_CUBE_REFRACTION) ? refract(-bsdf.v, bsdf.n, 1.0 / FACTORS.ior) : reflect(-bsdf.v, bsdf.n);
    return surface.base_color * (HAS(FEATURE_LIVE_CUBE) ? textureLod(live_cube, ray, 0.0).rgb : glossy_radiance(ray, 0.0));
}

// A line screen at an angle of the object's own, as in printing, so that no two objects' holes line up.
float screen_door_threshold() {
    float angle = 2.39996 * varying_labels.y + 0.5;
    return fract(dot(gl_FragCoord.xy, 0.414 * vec2(cos(angle), sin(angle))));
}

// Ready for the material's blend state, which for most is that of premultiplied colour.
vec4 shaded_fragment() {
    vec3 flat_normal = LIT_BY(LIGHTING_PER_FACE) ? face_normal(varying_position) : vec3(0.0);
    Surface surface = fragment_surface();
    vec3 radiance = surface.base_color;
    if (!HAS(FEATURE_UNLIT)) {
        Bsdf bsdf = bsdf_of(surface, toward_viewer(surface.position));
        if (HAS(FEATURE_SHADOW_CATCHER)) surface.alpha *= caught_shadow(surface, bsdf, gl_FragCoord.xy);
        else if (LIT_BY(LIGHTING_PER_FACE | LIGHTING_PER_VERTEX)) radiance = shade_coarsely(surface, bsdf, flat_normal);
        else radiance = shade(surface, bsdf, gl_FragCoord.xy);
        if (HAS(FEATURE_TRANSMISSION)) radiance += bsdf.transmitted * seen_through(surface, bsdf);
        if (HAS(FEATURE_CUBE_REFLECTION | FEATURE_CUBE_REFRACTION)) radiance = mix(radiance, cube_mapped(surface, bsdf), FACTORS.cube_map_strength);
    }
    radiance = min(radiance, MOST_RADIANCE);
    if (LIT_BY(LIGHTING_SCREEN_DOOR) && surface.alpha <= screen_door_threshold()) discard;
    if (!HAS(FEATURE_ALPHA_BLEND) || LIT_BY(LIGHTING_SCREEN_DOOR)) return vec4(radiance, 1.0);
    return vec4(radiance * mix(1.0, surface.alpha, FACTORS.blend_weights.x), surface.alpha * FACTORS.blend_weights.y);
}
