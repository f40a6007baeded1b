// Forward shading of one fragment. The forward pass and the OIT passes share it, and differ only in their output.
#include "interface/mesh_fragment.glsl"
#include "interface/forward_varyings.glsl"
#include "lib/shading.glsl"

// A mipmapped copy of what has been drawn so far, for screen-space refraction.
layout(set = 3, binding = 0) uniform sampler2D transmission_source;

layout(push_constant) uniform Push {
    // The colour behind transmission_source. Where its alpha is 0, the environment is there instead.
    vec4 background;
    // The assumed distance from a transmissive surface to the scene behind it.
    float transmission_distance;
#ifdef EXTRA_PUSH_CONSTANTS
    EXTRA_PUSH_CONSTANTS
#endif
};

// Blurs the transmission source. Four taps on a rotated grid hide the blockiness of its box-filtered mips.
vec4 sample_transmission_source(vec2 uv, float radius_pixels) {
    float mip = log2(max(radius_pixels, 1.0));
    vec2 radius_uv = radius_pixels / vec2(textureSize(transmission_source, 0));
    vec4 sum = vec4(0.0);
    vec2 offset = vec2(0.75, 0.25);
    [[unroll]] for (int tap = 0; tap < 4; tap++) {
        sum += textureLod(transmission_source, uv + offset * radius_uv, mip);
        offset = vec2(-offset.y, offset.x);
    }
    return 0.25 * sum;
}

// Refracts the view ray through the surface's thickness, and returns the radiance behind its exit point.
vec3 screen_space_refraction(Surface surface, Bsdf bsdf, float ior) {
    vec3 direction = HAS_MATERIAL(MATERIAL_VOLUME) ? refract(-bsdf.v, bsdf.n, 1.0 / ior) : -bsdf.v;
    vec3 exit_point = surface.position + direction * surface.thickness;
    float alpha = transmission_alpha(surface);
    vec2 uv = picture_uv(exit_point);
    // The radius of the blur is the lobe's width where it reaches the scene behind.
    vec3 spread = tangent_frame(bsdf.v)[0] * (alpha - MIN_ALPHA) * (surface.thickness + transmission_distance);
    vec2 spread_pixels = (picture_uv(exit_point + spread) - uv) * vec2(textureSize(transmission_source, 0));
    vec4 scene = sample_transmission_source(uv, length(spread_pixels));
    return scene.rgb + (1.0 - scene.a) * mix(ibl_specular(direction, sqrt(alpha)), background.rgb, background.a);
}

// With dispersion, each colour is refracted by its own index.
vec3 transmitted_radiance(Surface surface, Bsdf bsdf) {
    vec3 radiance = screen_space_refraction(surface, bsdf, surface.ior);
    if (HAS_MATERIAL(MATERIAL_DISPERSION)) {
        radiance.r = screen_space_refraction(surface, bsdf, dispersed_ior(surface, 0)).r;
        radiance.b = screen_space_refraction(surface, bsdf, dispersed_ior(surface, 2)).b;
    }
    return radiance;
}

// Applies flat or Gouraud shading. Shadows are still evaluated per pixel, or a large triangle could show none.
vec3 shade_flat_or_gouraud(Surface surface, Bsdf bsdf, vec3 geometric_normal) {
    if (surface.shininess < 0.0) surface.roughness = FACTORS.roughness;
    surface = to_phong_material(surface, HAS_LIGHTING(LIGHTING_BLINN_PHONG));
    PhongLight light;
    if (HAS_LIGHTING(LIGHTING_PER_FACE)) {
        Surface vertex_surface = surface;
        vertex_surface.position = provoking_position;
        vertex_surface.normal = surface.normal = geometric_normal;
        Bsdf vertex_bsdf = bsdf;
        vertex_bsdf.v = direction_to_viewer(provoking_position);
        light = direct_light(vertex_surface, vertex_bsdf, vec2(0.0), WITHOUT_CLUSTERS).phong;
    } else if (gl_FrontFacing) {
        light = PhongLight(vertex_light[0], vertex_light[1], vertex_light[2]);
    } else {
        light = PhongLight(vertex_light[3], vertex_light[4], vertex_light[5]);
    }
    if (ANY_KEY_LIGHT(LIGHT_SHADOW_BITS)) {
        vec3 shadowed = direct_light(surface, bsdf, gl_FragCoord.xy, WITH_SHADOWS).phong.diffuse;
        vec3 unshadowed = direct_light(surface, bsdf, gl_FragCoord.xy, WITHOUT_SHADOWS).phong.diffuse;
        vec3 visibility = (shadowed + 1e-20) / (unshadowed + 1e-20);
        light.diffuse *= visibility;
        light.specular *= visibility;
    }
    return max(shade_phong(surface, bsdf, light, gl_FragCoord.xy), 0.0);
}

// Applies cube environment mapping (Greene 1986): one reflection or refraction of infinitely distant surroundings.
vec3 cube_map_radiance(Surface surface, Bsdf bsdf) {
    vec3 direction =
        HAS_MATERIAL(MATERIAL_CUBE_REFRACTION) ? refract(-bsdf.v, bsdf.n, 1.0 / FACTORS.ior) : reflect(-bsdf.v, bsdf.n);
    vec3 radiance = HAS_MATERIAL(MATERIAL_DYNAMIC_CUBE) ? textureLod(dynamic_cube, direction, 0.0).rgb
                                                        : ibl_specular(direction, 0.0);
    return surface.base_color * radiance;
}

// Returns the alpha threshold for screen-door transparency. The pattern is a line screen, as in halftone printing, and
// each object has its own angle, so that the holes of two objects do not line up.
float screen_door_threshold() {
    // Both values are empirical. They keep the lines from aligning with the pixel grid.
    const float FIRST_ANGLE_RADIANS = 0.5;
    const float LINES_PER_PIXEL = 0.414;
    float angle = GOLDEN_ANGLE_RADIANS * varying_ids.y + FIRST_ANGLE_RADIANS;
    return fract(dot(gl_FragCoord.xy + view.tile_offset, LINES_PER_PIXEL * vec2(cos(angle), sin(angle))));
}

// Returns the colour in the form that the material's blend state expects, which is usually premultiplied alpha.
vec4 shade_fragment() {
    vec3 geometric_normal =
        HAS_LIGHTING(LIGHTING_PER_FACE) ? geometric_normal_from_derivatives(varying_position) : vec3(0.0);
    Surface surface = fragment_surface();
    vec3 radiance = surface.base_color;
    if (!HAS_MATERIAL(MATERIAL_UNLIT)) {
        Bsdf bsdf = make_bsdf(surface, direction_to_viewer(surface.position));
        if (HAS_MATERIAL(MATERIAL_SHADOW_CATCHER)) {
            surface.alpha *= shadow_catcher_opacity(surface, bsdf, gl_FragCoord.xy);
        } else if (HAS_LIGHTING(LIGHTING_PER_FACE | LIGHTING_PER_VERTEX)) {
            radiance = shade_flat_or_gouraud(surface, bsdf, geometric_normal);
        } else {
            radiance = shade(surface, bsdf, gl_FragCoord.xy);
        }
        if (HAS_MATERIAL(MATERIAL_TRANSMISSION)) radiance += bsdf.transmitted * transmitted_radiance(surface, bsdf);
        if (HAS_MATERIAL(MATERIAL_CUBE_REFLECTION | MATERIAL_CUBE_REFRACTION)) {
            radiance = mix(radiance, cube_map_radiance(surface, bsdf), FACTORS.cube_map_strength);
        }
    }
    radiance = min(radiance, MAX_RADIANCE);
    if (HAS_LIGHTING(LIGHTING_ALPHA_TO_COVERAGE)) {
        // Each device rounds alpha to covered samples in its own way, but they agree on a whole number of samples.
        float samples = HAS_LIGHTING(LIGHTING_MULTISAMPLED) ? 4.0 : 1.0;
        surface.alpha = floor(surface.alpha * samples + 0.5) / samples;
    }
    if (HAS_LIGHTING(LIGHTING_SCREEN_DOOR) && surface.alpha <= screen_door_threshold()) discard;
    if (!HAS_MATERIAL(MATERIAL_ALPHA_BLEND) || HAS_LIGHTING(LIGHTING_SCREEN_DOOR)) return vec4(radiance, 1.0);
    return vec4(radiance * mix(1.0, surface.alpha, FACTORS.blend_weights.x), surface.alpha * FACTORS.blend_weights.y);
}
