#version 450
// Adds some rays' worth to one key light's visibility from each rasterised surface.
layout(local_size_x = 8, local_size_y = 8) in;

layout(push_constant) uniform Push {
    // The view's origin in the traced scene's space.
    vec3 view_origin;
    uint root;
    // In that space too: the light's position, or the direction toward it.
    vec3 light_centre;
    float light_radius;
    uint is_distant;
    uint light_index;
    uint first_ray;
    uint end_ray;
    uint ray_count;
    uint seed;
};

#define ROOT root
#include "interface/view.glsl"
#include "passes/raytrace/contact.glsl"
#include "passes/raytrace/random.glsl"
#include "passes/raytrace/source.glsl"

layout(set = 3, binding = 4) uniform sampler2D depths;
layout(set = 3, binding = 5) uniform sampler2D normals;
layout(set = 3, binding = 6, rgba16f) uniform image2D mask;

// Rasterisation snaps vertices to a fraction of a pixel, so its surfaces lie that far from the true ones.
const float MARGIN_PIXELS = 0.125;

// As in a shadow map, the walls of one object count once, and even clear glass keeps a faint shadow.
float visibility_along(Ray ray) {
    float others = 1.0, own = 1.0;
    uint last_object = 0u;
    bool goes_on;
    do {
        Hit hit = trace(ray, SHADOW_RAY);
        goes_on = HAS(SEE_THROUGH) && hit.reference != NOTHING && !has_any(hit.reference, REFERS_TO_OPAQUE);
        float share = hit.reference == NOTHING ? 1.0 : 0.0;
        if (goes_on) share = clarity(contact_at(ray, hit).surface);
        others *= hit.object == last_object ? 1.0 : own;
        own = hit.object == last_object ? min(own, share) : share;
        last_object = hit.object;
        go_past(ray, hit);
    } while (goes_on && own > 0.0);
    return others * own;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(mask)))) return;
    float depth = texelFetch(depths, pixel, 0).r;
    float seen = float(end_ray - first_ray);
    if (depth > 0.0) {
        vec2 uv = (vec2(pixel) + 0.5) / view.size_pixels;
        vec3 position = world_position_at(uv, depth);
        float footprint = distance(position, world_position_at(uv + vec2(0.0, 1.0 / view.size_pixels.y), depth));
        vec3 normal = unit(texelFetch(normals, pixel, 0).xyz);
        float margin = MARGIN_PIXELS * footprint + ROUNDING * (length(position) + length(view_origin));
        vec3 origin = view_origin + position + margin * (normal + toward_viewer(position));
        seen = 0.0;
        uint index = first_ray;
        do {
            vec2 random = random_pair(sequence_of(uvec2(pixel), index, ray_count, seed), light_index);
            seen += visibility_along(ray_to_disc(origin, light_centre, is_distant != 0u, light_radius, random));
        } while (++index < end_ray);
    }
    uint channel = light_index % 4u;
    vec4 so_far = channel == 0u && first_ray == 0u ? vec4(0.0) : imageLoad(mask, pixel);
    // A count until the last rays, because half floats hold whole numbers exactly.
    so_far[channel] = (so_far[channel] + seen) / (end_ray == ray_count ? float(ray_count) : 1.0);
    imageStore(mask, pixel, so_far);
}
