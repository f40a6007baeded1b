// The state that the path tracer and the Whitted tracer share: the picture's parameters, and one pixel's current path.
#ifndef RAYTRACE_PATH_STATE
#define RAYTRACE_PATH_STATE
#include "interface/film.glsl"
#include "interface/lighting.glsl"

layout(set = 3, binding = 4) uniform TraceParams {
    // A copy of the first lights, which software drivers read faster here than from a storage buffer.
    layout(offset = 16) Light first_lights[MAX_KEY_LIGHTS];
    mat3 world_from_view;
    vec3 eye;
    uint is_parallel;
    // Half the image's size, and its centre's offset from the view axis. In perspective, both are at unit distance.
    vec2 half_extent;
    vec2 centre;
    // The shear of an oblique parallel projection: how far a point moves in the image per unit of distance.
    vec2 shear;
    // The film may be a tile of a larger picture.
    uvec2 tile_offset;
    uvec2 picture_size;
    // The distances of the near, far and focal planes along the view axis.
    float near;
    float far;
    float focus_distance;
    float lens_radius;
    uint bvh_root;
    uint first_emitter;
    uint emitter_count;
    uint light_count;
    // The number of directional lights extracted from the environment map that follow the first light_count lights.
    // The path tracer samples them as part of the environment map instead.
    uint sun_count;
    uint sample_count;
    uint max_depth;
    uint glass_depth;
    uint seed;
    // The firefly clamp: the largest radiance that one contribution may add after a bounce.
    float max_indirect;
    // The background colour, if it is to be included in the radiance.
    vec3 background;
} params;

#define BVH_ROOT params.bvh_root
#include "rays/interaction.glsl"
#include "rays/sampler.glsl"

// One ray of a path.
struct PathSegment {
    vec3 origin;
    float t_min;
    vec3 direction;
    uvec2 t_min_key;
    // The fraction of the radiance along this ray that reaches the pixel. Zero ends the path.
    vec3 throughput;
    uint bounces;
    // The absorption coefficient of the medium that the ray travels through.
    vec3 absorption;
    // The pdf per steradian with which the direction was sampled, for MIS, or else NO_MIS_PDF.
    float pdf;
    // The number of surfaces that the path has met, including those that it passed through.
    uint interaction_count;
    // The SEGMENT_* flags.
    uint flags;
    // The length of the path up to the origin.
    float path_length;
    // Path regularisation makes every further surface at least this rough.
    float min_roughness;
};

// This pdf marks a direction that light sampling could not have picked, so that its light gets the full weight.
const float NO_MIS_PDF = 0.0;

// The path tracer has sampled a reflecting lobe on this path.
const uint SEGMENT_HAS_REFLECTED = 1u << 8;
// The path has scattered at the rough surface that guides the denoiser, and then at a further surface.
const uint SEGMENT_PAST_GUIDE = 1u << 9;
const uint SEGMENT_INDIRECT = 1u << 10;
// The bits from this one up count the bounces at glass that have been added to the path's maximum depth.
const uint SEGMENT_GLASS_BOUNCE = 1u << 16;
// These bits list the parts of the next surface that a split path has yet to follow. They are 0 until it is split.
const uint SEGMENT_PARTS = 0xffu;

// The progress of one invocation. It is stored between dispatches, so a path can be suspended at any surface.
struct PathState {
    PathSegment segment;
    // The premultiplied radiance and the coverage, summed over this round's samples.
    vec4 sum;
    // The fraction of the current path's light that the guiding surface scatters diffusely.
    vec3 diffuse_fraction;
    uint pending_count;
    ivec2 pixel;
    // These are equal when the invocation has no pixel.
    uint sample_index;
    uint end_sample;
    // The next light that the Whitted tracer must shade at the current hit.
    uint next_light;
};

// Each invocation has a stack of segments that wait to be traced.
layout(set = 3, binding = 7) buffer PendingSegments { PathSegment at[]; } pending;

PathState path;
SobolSampler path_sampler;
// The pixel's texels in the film, apart from the radiance.
vec4 film_sums[FILM_MAX_LAYERS];

// Each decision at each interaction has its own 2D dimension of the sampler.
const uint DIMENSION_PIXEL = 0u;
const uint DIMENSION_LENS = 1u;
// The x component selects a lobe, and y decides between shading a surface and passing through it.
const uint DIMENSION_LOBE = 2u;
const uint DIMENSION_DIRECTION = 3u;
const uint DIMENSION_LIGHT_POINT = 4u;
const uint DIMENSION_ENVIRONMENT = 5u;
const uint DIMENSION_EMITTER_POINT = 6u;
const uint DIMENSION_SOURCE_SELECTION = 7u;
// The x component is for Russian roulette (or Whitted's choice of branch), and y for RIS among the punctual lights.
const uint DIMENSION_ROULETTE_AND_RIS = 8u;
const uint DIMENSIONS_PER_INTERACTION = 9u;

vec2 path_sample(uint dimension) {
    return sample_2d(path_sampler, path.segment.interaction_count * DIMENSIONS_PER_INTERACTION + dimension);
}

// Adds radiance that arrives along the current segment to the pixel, and returns what it added.
vec3 add_radiance(vec3 radiance) {
    vec3 contribution = path.segment.throughput * radiance;
    float peak = max_component(abs(contribution));
    if (path.segment.bounces > 0u && peak > params.max_indirect) contribution *= params.max_indirect / peak;
    // One degenerate sample must not turn the pixel's sum into NaN or infinity.
    contribution = select(is_finite(contribution), contribution, vec3(0.0));
    path.sum.rgb += contribution;
    film_sums[FILM_STATISTICS].y += sample_sign(path.sample_index) * luminance(contribution);
    return contribution;
}

uint glass_bounces() { return path.segment.flags / SEGMENT_GLASS_BOUNCE; }

uint max_bounces() { return params.max_depth + glass_bounces(); }

// Keeps a segment to be traced when the current path has ended. The stack must have room.
void push_pending(PathSegment segment) {
    pending.at[gl_GlobalInvocationID.x * MAX_PENDING_RAYS + path.pending_count++] = segment;
}

PathSegment pop_pending() { return pending.at[gl_GlobalInvocationID.x * MAX_PENDING_RAYS + --path.pending_count]; }

// Continues the current segment straight through a hit, which does not count as a bounce.
PathSegment segment_past_hit(Hit hit, vec3 weight) {
    PathSegment segment = path.segment;
    segment.t_min = hit.t;
    segment.t_min_key = hit_key(hit);
    segment.throughput *= weight;
    segment.interaction_count++;
    return segment;
}

// Starts the next segment at an interaction. A ray that crosses the boundary of a volume changes its medium.
PathSegment spawn_segment(SurfaceInteraction interaction, vec3 direction, vec3 weight, float pdf) {
    bool is_inside = (dot(direction, interaction.geometric_normal) < 0.0) != interaction.is_back_face;
    vec3 absorption = select(HIT_MATERIAL(interaction, MATERIAL_VOLUME),
                             interaction.surface.absorption * float(is_inside), path.segment.absorption);
    PathSegment last = path.segment;
    vec3 origin = offset_ray_origin(interaction, direction);
    bool is_free = interaction.surface.transmission > 0.0 && glass_bounces() < params.glass_depth;
    last.flags += select(is_free, SEGMENT_GLASS_BOUNCE, 0u);
    return PathSegment(origin, 0.0, direction, MAX_HIT_KEY, last.throughput * weight, last.bounces + 1u, absorption,
                       pdf, last.interaction_count + 1u, last.flags, last.path_length + distance(last.origin, origin),
                       last.min_roughness);
}

// Returns the segment for the light that a surface passes on without shading it: straight through, or off a mirror.
PathSegment pass_through_segment(Hit hit, SurfaceInteraction interaction, float weight) {
    if (!HIT_MATERIAL(interaction, MATERIAL_MIRROR)) return segment_past_hit(hit, vec3(weight));
    vec3 direction = reflect(path.segment.direction, interaction.geometric_normal);
    vec3 mirror_weight = vec3(path.segment.bounces < max_bounces() ? weight : 0.0);
    return spawn_segment(interaction, direction, mirror_weight, NO_MIS_PDF);
}

#endif
