#version 450
#include "interface/mesh_fragment.glsl"
#include "lib/shading.glsl"

// What has been drawn so far, with mips.
layout(set = 3, binding = 0) uniform sampler2D backdrop;

layout(push_constant) uniform Push {
    // What lies behind the backdrop: this colour, or where alpha is 0 the environment.
    vec4 background;
    // How far behind glass the backdrop is taken to be.
    float backdrop_distance;
};

layout(location = 0) out vec4 color;

vec2 screen_uv(vec3 world_position) {
    vec4 clip = view.clip_from_world * vec4(world_position, 1.0);
    return 0.5 + 0.5 * clip.xy / max(clip.w, 1e-20);
}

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

void main() {
    Surface surface = fragment_surface();
    vec3 radiance = surface.base_color;
    if (!HAS(FEATURE_UNLIT)) {
        Bsdf bsdf = bsdf_of(surface, toward_viewer(surface.position));
        if (HAS(FEATURE_SHADOW_CATCHER)) {
            surface.alpha *= caught_shadow(surface, bsdf, gl_FragCoord.xy);
        } else {
            radiance = shade(surface, bsdf, gl_FragCoord.xy);
            if (HAS(FEATURE_TRANSMISSION)) radiance += bsdf.transmitted * seen_through(surface, bsdf);
        }
    }
    color = vec4(min(radiance, MOST_RADIANCE), 1.0) * surface.alpha;
}
