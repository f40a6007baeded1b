// Finds what hides each pixel's hemisphere. The includer defines SLICES, STEPS, and occluder_at(pixel, toward), whose
// cosine-weighted mean over the hemisphere is returned.
#include "interface/view.glsl"
#include "lib/sampling.glsl"

layout(set = 3, binding = 0) uniform sampler2D depths;
layout(set = 3, binding = 1) uniform sampler2D normals;

layout(push_constant) uniform Push {
    // The radius is this fraction of the scene's size, or of two view heights if that is less.
    float radius_fraction;
    float scene_size;
};

vec4 occluder_at(ivec2 pixel, vec3 toward);

// How deep an occluder is taken to be, as a multiple of its distance from the shaded point.
const float THICKNESS = 1.0;
// Lifts the horizon, so that the facets of a smoothly shaded mesh do not shadow each other.
const float HORIZON_RADIANS = 0.5 * PI - 0.1;

// The cosine-weighted solid angle from the view direction to `angle`, in a slice whose normal is at `tilt`
// (Jimenez et al. 2016).
float arc(float angle, float tilt) {
    return sign(angle) * 0.25 * (cos(tilt) - cos(2.0 * angle - tilt) + 2.0 * angle * sin(tilt));
}

// The bits below a fraction of the way through 32.
uint bits_below(float fraction) {
    uint count = uint(saturate(fraction) * 32.0 + 0.5);
    return count < 32u ? (1u << count) - 1u : ~0u;
}

// Adds the occluders of the slice through the view direction and a direction on the screen, and returns its weight.
float slice(inout vec4 sum, vec3 position, vec3 normal, vec3 v, vec2 direction, float radius, float radius_pixels, float jitter) {
    vec2 size = vec2(textureSize(depths, 0));
    vec3 sideways = vec3(direction.x, -direction.y, 0.0);
    sideways = normalize(sideways - v * dot(sideways, v));
    vec2 in_slice = vec2(dot(normal, sideways), max(dot(normal, v), 1e-3));
    float tilt = atan(in_slice.x, in_slice.y);
    float first = arc(tilt - 0.5 * PI, tilt);
    float whole = arc(tilt + 0.5 * PI, tilt) - first;
    float weight = length(in_slice) * whole;

    uint hidden = 0u;
    for (int index = 0; index < 2 * STEPS; index++) {
        float side = (index & 1) == 0 ? 1.0 : -1.0;
        // Steps lengthen outward, since near occluders matter most.
        float pixels = 1.0 + radius_pixels * square((float(index >> 1) + jitter) / float(STEPS));
        vec2 pixel = floor(gl_FragCoord.xy + side * direction * pixels) + 0.5;
        float depth = texelFetch(depths, ivec2(clamp(pixel, vec2(0.0), size - 1.0)), 0).r;
        vec3 front = view_position_at(pixel / size, depth) - position;
        float distance = length(front);
        vec3 back = front - v * THICKNESS * distance;
        vec2 angles = side * acos(clamp(vec2(dot(unit(front), v), dot(unit(back), v)), -1.0, 1.0));
        bool above = dot(front, normal) > distance * cos(HORIZON_RADIANS);
        bool counts = above && depth > 0.0 && distance < radius * (1.0 + jitter) && pixel == clamp(pixel, vec2(0.0), size);
        angles = clamp(angles, tilt - 0.5 * PI, tilt + 0.5 * PI);
        uint sectors = counts ? bits_below((arc(angles.x, tilt) - first) / whole) ^ bits_below((arc(angles.y, tilt) - first) / whole) : 0u;
        if (counts) sum += occluder_at(ivec2(pixel), unit(front)) * weight * float(bitCount(sectors & ~hidden)) / 32.0;
        hidden |= sectors;
    }
    return weight;
}

vec4 mean_occluder() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec2 size = vec2(textureSize(depths, 0));
    vec2 uv = gl_FragCoord.xy / size;
    float depth = texelFetch(depths, pixel, 0).r;
    vec3 position = view_position_at(uv, depth);
    vec3 normal = mat3(view.view_from_world) * texelFetch(normals, pixel, 0).xyz;
    vec3 v = mat3(view.view_from_world) * toward_viewer(world_position_at(uv, depth));
    float view_height = distance(position, view_position_at(uv + vec2(0.0, 1.0), depth));
    float radius = radius_fraction * min(scene_size, 2.0 * view_height);

    // Each pixel of a 4x4 tile takes other directions and steps, and the blur puts them together.
    uint rank = bayer4(uvec2(pixel));
    float jitter = fract(0.5 / 16.0 + float(rank) * 7.0 / 16.0);
    vec4 sum = vec4(0.0);
    float weight = 1e-6;
    for (int index = 0; index < SLICES && depth > 0.0; index++) {
        float angle = PI * (float(index) + (float(rank) + 0.5) / 16.0) / float(SLICES);
        weight += slice(sum, position, normal, v, vec2(cos(angle), sin(angle)), radius, size.y * radius / view_height, fract(jitter + 0.5 * float(index)));
    }
    return sum / weight;
}
