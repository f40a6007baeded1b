#version 460
// The kernel of both tracers. Its invocations are persistent threads (Aila and Laine 2009): each takes a pixel from a
// queue, traces that pixel's samples of the round one after another, and then takes the next. So none idles beside a
// longer path or a slower pixel. When the dispatch has spent its budget, each stores its state for the next to resume.
#include "passes/raytrace/path_tracer.glsl"
#include "passes/raytrace/whitted.glsl"

layout(local_size_x = TRACE_BLOCK_SIZE * TRACE_BLOCK_SIZE) in;

layout(set = 3, binding = 8) buffer PathStates {
    // The TRACE_STATUS_* flags of the dispatch.
    uint status;
    // The number of pixels that have been taken from the queue.
    uint taken_count;
    PathState at[];
} path_states;
layout(set = 3, binding = 9, rgba32f) uniform image2DArray film;
// Each texel is a block: its first pixel, its first sample and the sample before which it stops.
layout(set = 3, binding = 11, rgba32ui) readonly uniform uimage2D queue;

layout(push_constant) uniform Push {
    uint queued_block_count;
    // This many invocations have a state from the last dispatch.
    uint resumed_count;
};

// The budget of one invocation, in BVH traversal steps. At worst, sixteen SIMD lanes that share lavapipe's limit of
// 65,535 iterations use half of it, and the dispatch stays far below any GPU's watchdog timeout.
const uint MAX_WORK = 2048u;
// Shading one interaction is charged as this many steps, which is a rough estimate.
const uint WORK_PER_INTERACTION = 8u;

// Generates a camera ray, with a thin lens for depth of field.
PathSegment camera_segment(uvec2 pixel) {
    bool is_centred = params.sample_count == 1u && !HAS_TRACE(TRACE_PATHS);
    vec2 uv = (vec2(pixel) + (is_centred ? vec2(0.5) : path_sample(DIMENSION_PIXEL))) / vec2(params.picture_size);
    vec2 film_point = params.centre + params.half_extent * vec2(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y);
    vec2 lens_point = params.lens_radius * sample_uniform_disk(path_sample(DIMENSION_LENS));
    bool is_parallel = params.is_parallel != 0u;
    vec3 direction = vec3(select(is_parallel, -params.shear, film_point) - lens_point / params.focus_distance, -1.0);
    vec3 origin = params.eye + params.world_from_view * vec3(film_point * float(is_parallel) + lens_point, 0.0);
    float t_min = params.near * length(direction);
    vec3 world_direction = params.world_from_view * normalize(direction);
    return PathSegment(origin, t_min, world_direction, MAX_HIT_KEY, vec3(1.0), 0u, vec3(0.0), NO_MIS_PDF,
                       0u, 0u, 0.0, 0.0);
}

vec3 background_radiance() {
    return HAS_TRACE(TRACE_SKYBOX) ? environment_radiance(path.segment.direction) : params.background;
}

// Adds the background behind a camera ray. Unless it is the skybox, it does not count towards the pixel's coverage.
void add_background(float weight) {
    add_radiance(weight * background_radiance());
    float uncovered = HAS_TRACE(TRACE_SKYBOX) ? 0.0 : weight * path.segment.throughput.x;
    path.sum.a -= uncovered;
    film_sums[FILM_STATISTICS].y += sample_sign(path.sample_index) * uncovered * UNCOVERED_LUMINANCE;
}

// Traces the current segment, shades its hit, and replaces it with the next segment.
void advance_path() {
    PathSegment segment = path.segment;
    bool is_camera_ray = segment.bounces == 0u;
    float t_max =
        is_camera_ray ? min(params.far / -dot(segment.direction, params.world_from_view[2]), T_INFINITE) : T_INFINITE;
    Ray ray = Ray(segment.origin, segment.direction, segment.t_min, segment.t_min_key, t_max);
    Hit hit = trace_ray(ray, is_camera_ray ? RAY_CULL_BACK_FACES : RAY_FLAGS_NONE);
    bool is_done = true;
    // The path ends here unless a branch below continues it.
    PathSegment next = segment_past_hit(hit, vec3(0.0));
    if (hit.reference == REF_NONE) {
        if (is_camera_ray) {
            add_background(1.0);
        } else {
            vec3 direction = segment.direction;
            // Ambient light casts no sharp shadows, so it is filtered with the indirect light.
            if (!HAS_LIGHTING(LIGHTING_ENVIRONMENT)) path.segment.flags |= SEGMENT_INDIRECT;
            add_emitted(HAS_TRACE(TRACE_PATHS) ? escaped_radiance(direction) : ibl_specular(direction, 0.0));
        }
    } else {
        SurfaceInteraction interaction = make_interaction(ray, hit);
        // A split segment has been absorbed already, when it was first traced.
        if (HAS_MATERIAL(MATERIAL_VOLUME) && !has_any(segment.flags, SEGMENT_PARTS)) {
            // A volume's back face identifies the medium even if the ray began inside it, or has left a nested volume.
            vec3 absorption =
                select(is_exiting_volume(interaction), interaction.surface.absorption, segment.absorption);
            path.segment.throughput *= exp(-absorption * (hit.t - segment.t_min));
        }
        if (!HIT_MATERIAL(interaction, MATERIAL_SHADOW_CATCHER)) {
            next = HAS_TRACE(TRACE_PATHS) ? path_tracer_step(hit, interaction)
                                          : whitted_step(hit, interaction, is_done);
        } else if (is_camera_ray) {
            float opacity = interaction.surface.alpha * estimate_shadow_catcher_opacity(interaction);
            add_background(1.0 - opacity);
            if (HAS_TRACE(TRACE_SIGNALS)) {
                add_shadow_catcher(hit, interaction.geometric_normal, opacity, background_radiance());
            }
        } else {
            next = segment_past_hit(hit, vec3(1.0));
        }
    }
    path.segment = is_done ? next : segment;
    work_done += WORK_PER_INTERACTION;
}

bool is_path_terminated() {
    return !is_finite(path.segment.throughput) || max_component(path.segment.throughput) <= 0.0;
}

uint film_layer_count() {
    return !HAS_TRACE(TRACE_SIGNALS) ? FILM_PLAIN_LAYERS
        : HAS_MATERIAL(MATERIAL_SHADOW_CATCHER) ? FILM_MAX_LAYERS : FILM_SIGNAL_LAYERS;
}

// Takes the next pixel from the queue, and returns false if there is none. A pixel beyond the film's edge has no
// samples.
bool take_pixel() {
    uint index = atomicAdd(path_states.taken_count, 1u);
    uint row = index / TRACE_BLOCK_SIZE;
    uint block_index = row / TRACE_BLOCK_SIZE;
    uvec2 texel = uvec2(block_index % imageSize(queue).x, block_index / imageSize(queue).x);
    uvec4 block = imageLoad(queue, min(ivec2(texel), imageSize(queue) - 1));
    path.pixel = ivec2(block.xy + uvec2(index, row) % TRACE_BLOCK_SIZE);
    bool is_in_film = block_index < queued_block_count && all(lessThan(path.pixel, imageSize(film).xy));
    path.sample_index = block.z;
    path.end_sample = select(is_in_film, block.w, block.z);
    path.sum = vec4(0.0);
    return block_index < queued_block_count;
}

void load_film_sums() {
    bool is_new = path.sample_index == 0u && is_path_terminated();
    [[unroll]] for (uint layer = 1u; layer < FILM_MAX_LAYERS; layer++) {
        if (layer < film_layer_count()) {
            film_sums[layer] = mix(imageLoad(film, ivec3(path.pixel, layer)), vec4(0.0), bvec4(is_new));
        }
    }
    if (is_new) imageStore(film, ivec3(path.pixel, FILM_RADIANCE), vec4(0.0));
}

// The radiance is added once a round, so that a sum over many samples keeps its precision. The others are stored as
// they stand. Either way, the result does not depend on where dispatches end.
void store_film_sums() {
    film_sums[FILM_STATISTICS].x = float(path.sample_index);
    [[unroll]] for (uint layer = 1u; layer < FILM_MAX_LAYERS; layer++) {
        if (layer < film_layer_count()) imageStore(film, ivec3(path.pixel, layer), film_sums[layer]);
    }
    ivec3 texel = ivec3(path.pixel, FILM_RADIANCE);
    if (path.sample_index == path.end_sample) imageStore(film, texel, imageLoad(film, texel) + path.sum);
}

// Traces one segment of the current pixel's current sample.
void advance_pixel() {
    uvec2 pixel = uvec2(path.pixel) + params.tile_offset;
    path_sampler = make_sampler(pixel, path.sample_index, params.sample_count, params.seed);
    if (is_path_terminated()) {
        path.segment.interaction_count = 0u;
        path.segment = camera_segment(pixel);
        path.sum.a += 1.0;
    }
    advance_path();
    bool can_branch = HAS_TRACE(TRACE_PATHS) ? HAS_TRACE(TRACE_SIGNALS) : HAS_MATERIAL(BRANCHING_MATERIALS);
    if (can_branch && is_path_terminated() && path.pending_count > 0u) path.segment = pop_pending();
    path.sample_index += uint(is_path_terminated());
}

void main() {
    PathSegment terminated =
        PathSegment(vec3(0.0), 0.0, vec3(0.0), uvec2(0u), vec3(0.0), 0u, vec3(0.0), 0.0, 0u, 0u, 0.0, 0.0);
    path = PathState(terminated, vec4(0.0), vec3(0.0), 0u, ivec2(0), 0u, 0u, 0u);
    if (gl_GlobalInvocationID.x < resumed_count) path = path_states.at[gl_GlobalInvocationID.x];
    bool has_work = true;
    bool has_film_sums = false;
    bool is_within_budget;
    uint segment_count = 0u;
    do {
        if (path.sample_index == path.end_sample) has_work = take_pixel();
        bool has_pixel = path.sample_index < path.end_sample;
        if (has_pixel && !has_film_sums) load_film_sums();
        if (has_pixel) advance_pixel();
        is_within_budget = ++segment_count < MAX_SEGMENTS_PER_DISPATCH && work_done < MAX_WORK;
        has_film_sums = path.sample_index < path.end_sample && is_within_budget;
        if (has_pixel && !has_film_sums) store_film_sums();
    } while (has_work && is_within_budget);

    path_states.at[gl_GlobalInvocationID.x] = path;
    if (has_work) atomicOr(path_states.status, TRACE_STATUS_UNFINISHED);
    if (traversal_aborted) atomicOr(path_states.status, TRACE_STATUS_ABORTED);
}
