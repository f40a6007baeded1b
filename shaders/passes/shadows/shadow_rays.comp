#version 460
// Traces a batch of shadow rays from each rasterised pixel to one key light, and adds the result to the shadow mask.
layout(local_size_x = 8, local_size_y = 8) in;

layout(push_constant) uniform Push {
    // The origin of the view's world space, in the space of the ray-traced scene.
    vec3 view_origin;
    uint bvh_root;
    // The light's position in the space of the ray-traced scene, or the direction towards a directional light.
    vec3 light_centre;
    float light_radius;
    uint is_directional;
    uint light_index;
    uint first_ray;
    uint end_ray;
    uint ray_count;
    uint seed;
    // The dispatch covers a band of rows, from this one.
    uint first_row;
};

#define BVH_ROOT bvh_root
#include "interface/view.glsl"
#include "rays/interaction.glsl"
#include "rays/sampler.glsl"
#include "rays/light_rays.glsl"

layout(set = 3, binding = 4) uniform sampler2D depths;
layout(set = 3, binding = 5) uniform sampler2D normals;
layout(set = 3, binding = 6, rgba16f) uniform image2D mask;

// Rasterisation snaps vertices to a fraction of a pixel, so its surfaces can lie that far from the ray-traced ones.
// Vulkan guarantees a precision of 1/16 pixel, and this offset is twice that.
const float RAY_OFFSET_PIXELS = 0.125;

// Returns the transmittance along a ray. To match shadow maps, consecutive hits on one object count only once, and even
// clear glass casts a faint shadow.
float trace_visibility(Ray ray) {
    // These are the transmittances of the objects that the ray has left behind, and of the one that it hit last.
    float earlier_objects = 1.0;
    float current_object = 1.0;
    uint previous_object = 0u;
    bool is_non_opaque_hit;
    do {
        Hit hit = trace_ray(ray, RAY_TERMINATE_ON_OPAQUE_HIT);
        is_non_opaque_hit = ANY_NON_OPAQUE && hit.reference != REF_NONE && !has_any(hit.reference, REF_OPAQUE);
        float transmittance = hit.reference == REF_NONE ? 1.0 : 0.0;
        if (is_non_opaque_hit) transmittance = shadow_transmittance(make_interaction(ray, hit).surface);
        earlier_objects *= hit.object == previous_object ? 1.0 : current_object;
        current_object = hit.object == previous_object ? min(current_object, transmittance) : transmittance;
        previous_object = hit.object;
        continue_past_hit(ray, hit);
    } while (is_non_opaque_hit && current_object > 0.0);
    return earlier_objects * current_object;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy + uvec2(0u, first_row));
    if (any(greaterThanEqual(pixel, imageSize(mask)))) return;
    float depth = texelFetch(depths, pixel, 0).r;
    float visibility_sum = float(end_ray - first_ray);
    if (depth > 0.0) {
        vec2 uv = (vec2(pixel) + 0.5) / view.size_pixels;
        vec3 position = world_position_from_depth(uv, depth);
        vec2 uv_below = uv + vec2(0.0, 1.0 / view.size_pixels.y);
        float footprint = distance(position, world_position_from_depth(uv_below, depth));
        vec3 normal = normalize_or_zero(texelFetch(normals, pixel, 0).xyz);
        float ray_offset =
            RAY_OFFSET_PIXELS * footprint + RELATIVE_POSITION_ERROR * (length(position) + length(view_origin));
        vec3 origin = view_origin + position + ray_offset * (normal + direction_to_viewer(position));
        visibility_sum = 0.0;
        uint index = first_ray;
        do {
            SobolSampler sobol = make_sampler(uvec2(pixel) + uvec2(view.tile_offset), index, ray_count, seed);
            vec2 u = sample_2d(sobol, light_index);
            Ray ray = ray_to_disk_light(origin, light_centre, is_directional != 0u, light_radius, u);
            visibility_sum += trace_visibility(ray);
        } while (++index < end_ray);
    }
    uint channel = light_index % 4u;
    vec4 sums = channel == 0u && first_ray == 0u ? vec4(0.0) : imageLoad(mask, pixel);
    // The mask holds a sum until the last batch, because half floats represent small whole numbers exactly.
    sums[channel] = (sums[channel] + visibility_sum) / (end_ray == ray_count ? float(ray_count) : 1.0);
    imageStore(mask, pixel, sums);
}
