// The horizon search of ground-truth ambient occlusion (GTAO, Jimenez et al. 2016), with the visibility bitmask of
// Therrien et al. (2023). The hemisphere is cut into slices around the view direction, and each depth sample in a slice
// occludes some of its 32 sectors. The includer defines SLICE_COUNT, STEP_COUNT and occluder_value.
#include "interface/view.glsl"
#include "lib/sampling.glsl"

layout(set = 3, binding = 0) uniform sampler2D depths;
layout(set = 3, binding = 1) uniform sampler2D normals;

layout(push_constant) uniform Push {
    // The search radius is this fraction of the scene's size, or of two view heights if that is less.
    float radius_fraction;
    float scene_size;
};

// Returns the value to integrate for the occluder at `pixel`, which lies in `direction` from the shaded point.
vec4 occluder_value(ivec2 pixel, vec3 direction);

// The assumed thickness of an occluder, as a multiple of its distance from the shaded point.
const float OCCLUDER_THICKNESS = 1.0;
// Occluders must lie within this angle of the normal. The empirical bias of 0.1 keeps the facets of a smoothly shaded
// mesh from occluding each other.
const float HORIZON_RADIANS = 0.5 * PI - 0.1;

// Returns GTAO's inner integral: the cosine-weighted solid angle from the view direction to `angle`, in a slice whose
// projected normal is at `normal_angle`.
float integrate_arc(float angle, float normal_angle) {
    return sign(angle) * 0.25 * (cos(normal_angle) - cos(2.0 * angle - normal_angle) + 2.0 * angle * sin(normal_angle));
}

// Returns a mask of the lowest `fraction` of the 32 sectors.
uint sectors_below(float fraction) {
    uint count = uint(saturate(fraction) * 32.0 + 0.5);
    return count < 32u ? (1u << count) - 1u : ~0u;
}

// Adds the occluders of one slice to `sum`, and returns the slice's weight. The slice contains the view direction `v`
// and the screen-space `direction`. The other vectors are in view space.
float integrate_slice(
    inout vec4 sum, vec3 position, vec3 normal, vec3 v, vec2 direction, float radius, float radius_pixels, float jitter
) {
    vec2 size = vec2(textureSize(depths, 0));
    vec3 tangent = vec3(direction.x, -direction.y, 0.0);
    tangent = normalize(tangent - v * dot(tangent, v));
    vec2 projected_normal = vec2(dot(normal, tangent), max(dot(normal, v), 1e-3));
    float normal_angle = atan(projected_normal.x, projected_normal.y);
    float arc_start = integrate_arc(normal_angle - 0.5 * PI, normal_angle);
    float arc_total = integrate_arc(normal_angle + 0.5 * PI, normal_angle) - arc_start;
    float weight = length(projected_normal) * arc_total;

    uint occluded_sectors = 0u;
    for (int index = 0; index < 2 * STEP_COUNT; index++) {
        float side = (index & 1) == 0 ? 1.0 : -1.0;
        // The steps lengthen outwards, since near occluders matter most.
        float offset_pixels = 1.0 + radius_pixels * square((float(index >> 1) + jitter) / float(STEP_COUNT));
        vec2 pixel = floor(gl_FragCoord.xy + side * direction * offset_pixels) + 0.5;
        float depth = texelFetch(depths, ivec2(clamp(pixel, vec2(0.0), size - 1.0)), 0).r;
        vec3 front = view_position_from_depth(pixel / size, depth) - position;
        float distance = length(front);
        vec3 back = front - v * OCCLUDER_THICKNESS * distance;
        vec2 cosines = vec2(dot(normalize_or_zero(front), v), dot(normalize_or_zero(back), v));
        vec2 angles = side * acos(clamp(cosines, -1.0, 1.0));
        bool is_above_horizon = dot(front, normal) > distance * cos(HORIZON_RADIANS);
        bool is_occluder = is_above_horizon && depth > 0.0 && distance < radius * (1.0 + jitter)
            && pixel == clamp(pixel, vec2(0.0), size);
        angles = clamp(angles, normal_angle - 0.5 * PI, normal_angle + 0.5 * PI);
        uint sectors = is_occluder
            ? sectors_below((integrate_arc(angles.x, normal_angle) - arc_start) / arc_total)
                ^ sectors_below((integrate_arc(angles.y, normal_angle) - arc_start) / arc_total)
            : 0u;
        if (is_occluder) {
            sum += occluder_value(ivec2(pixel), normalize_or_zero(front)) * weight
                * float(bitCount(sectors & ~occluded_sectors)) / 32.0;
        }
        occluded_sectors |= sectors;
    }
    return weight;
}

// Returns the cosine-weighted mean of occluder_value over the pixel's hemisphere. Unoccluded directions count as zero.
vec4 integrate_occluders() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec2 size = vec2(textureSize(depths, 0));
    vec2 uv = gl_FragCoord.xy / size;
    float depth = texelFetch(depths, pixel, 0).r;
    vec3 position = view_position_from_depth(uv, depth);
    vec3 normal = mat3(view.view_from_world) * texelFetch(normals, pixel, 0).xyz;
    vec3 v = mat3(view.view_from_world) * direction_to_viewer(world_position_from_depth(uv, depth));
    float view_height = distance(position, view_position_from_depth(uv + vec2(0.0, 1.0), depth));
    float radius = radius_fraction * min(scene_size, 2.0 * view_height);

    // Each pixel of a 4x4 tile has different slices and steps, which the blur averages. Since 7 is coprime to 16, the
    // jitter takes 16 evenly spaced values, in a different order from the angles.
    uint rank = bayer4(uvec2(pixel));
    float jitter = fract(0.5 / 16.0 + float(rank) * 7.0 / 16.0);
    vec4 sum = vec4(0.0);
    float weight = 1e-6;
    for (int index = 0; index < SLICE_COUNT && depth > 0.0; index++) {
        float angle = PI * (float(index) + (float(rank) + 0.5) / 16.0) / float(SLICE_COUNT);
        vec2 direction = vec2(cos(angle), sin(angle));
        float radius_pixels = size.y * radius / view_height;
        float slice_jitter = fract(jitter + 0.5 * float(index));
        weight += integrate_slice(sum, position, normal, v, direction, radius, radius_pixels, slice_jitter);
    }
    return sum / weight;
}
