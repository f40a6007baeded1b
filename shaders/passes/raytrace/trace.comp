#version 450
// The kernel of both tracers. It advances each pixel of a batch through a round of samples. A pixel starts its next
// sample as soon as a path ends (path regeneration), so it never idles beside a longer path. When the dispatch has
// spent its budget of work, each pixel stores its state for the next dispatch to resume.
#include "passes/raytrace/path_tracer.glsl"
#include "passes/raytrace/whitted.glsl"

layout(local_size_x = TRACE_BLOCK_SIZE * TRACE_BLOCK_SIZE) in;

layout(set = 3, binding = 8) buffer PathStates {
    // The TRACE_STATUS_* flags of the dispatch.
    uint status;
    PathState at[];
} path_states;
layout(set = 3, binding = 9, rgba32f) uniform image2D film;

layout(push_constant) uniform Push {
    // A dispatch covers a range of the film's blocks, counted row by row. Each workgroup takes one block.
    uint first_block;
    uint first_sample;
    uint end_sample;
    uint is_resumed;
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
    return PathSegment(origin, t_min, world_direction, REF_MAX, vec3(1.0), 0u, vec3(0.0), NO_MIS_PDF);
}

// Adds the background behind a camera ray. Unless it is the skybox, it does not count towards the pixel's coverage.
void add_background(float weight) {
    add_radiance(weight * (HAS_TRACE(TRACE_SKYBOX) ? environment_radiance(path.segment.direction) : params.background));
    if (!HAS_TRACE(TRACE_SKYBOX)) path.sum.a -= weight * path.segment.throughput.x;
}

// Traces the current segment, shades its hit, and replaces it with the next segment.
void advance_path() {
    PathSegment segment = path.segment;
    bool is_camera_ray = segment.bounces == 0u;
    float t_max =
        is_camera_ray ? min(params.far / -dot(segment.direction, params.world_from_view[2]), T_INFINITE) : T_INFINITE;
    Ray ray = Ray(segment.origin, segment.direction, segment.t_min, segment.t_min_reference, t_max);
    Hit hit = trace_ray(ray, is_camera_ray ? RAY_CULL_BACK_FACES : RAY_FLAGS_NONE);
    bool is_done = true;
    // The path ends here unless a branch below continues it.
    PathSegment next = segment_past_hit(hit, vec3(0.0));
    if (hit.reference == REF_NONE) {
        if (is_camera_ray) {
            add_background(1.0);
        } else {
            vec3 direction = segment.direction;
            add_radiance(HAS_TRACE(TRACE_PATHS) ? escaped_radiance(direction) : ibl_specular(direction, 0.0));
        }
    } else {
        SurfaceInteraction interaction = make_interaction(ray, hit);
        if (HAS_MATERIAL(MATERIAL_VOLUME)) {
            // A volume's back face identifies the medium even if the ray began inside it, or has left a nested volume.
            vec3 absorption =
                select(is_exiting_volume(interaction), interaction.surface.absorption, segment.absorption);
            path.segment.throughput *= exp(-absorption * (hit.t - segment.t_min));
        }
        if (!HIT_MATERIAL(interaction, MATERIAL_SHADOW_CATCHER)) {
            next = HAS_TRACE(TRACE_PATHS) ? path_tracer_step(hit, interaction)
                                          : whitted_step(hit, interaction, is_done);
        } else if (is_camera_ray) {
            add_background(1.0 - interaction.surface.alpha * estimate_shadow_catcher_opacity(interaction));
        } else {
            next = segment_past_hit(hit, vec3(1.0));
        }
    }
    path.segment = is_done ? next : segment;
    path.interaction_count += uint(is_done);
    work_done += WORK_PER_INTERACTION;
}

bool is_path_terminated() {
    return !is_finite(path.segment.throughput) || max_component(path.segment.throughput) <= 0.0;
}

void main() {
    uint block = first_block + gl_WorkGroupID.x;
    uint blocks_per_row = (uint(imageSize(film).x) + TRACE_BLOCK_SIZE - 1u) / TRACE_BLOCK_SIZE;
    uvec2 pixel = uvec2(block % blocks_per_row, block / blocks_per_row) * TRACE_BLOCK_SIZE
        + uvec2(gl_LocalInvocationIndex % TRACE_BLOCK_SIZE, gl_LocalInvocationIndex / TRACE_BLOCK_SIZE);
    if (any(greaterThanEqual(pixel, uvec2(imageSize(film))))) return;
    uint slot = gl_GlobalInvocationID.x;
    pending_base = slot * MAX_PENDING_RAYS;
    PathSegment terminated = PathSegment(vec3(0.0), 0.0, vec3(0.0), 0u, vec3(0.0), 0u, vec3(0.0), 0.0);
    path = PathState(terminated, vec4(0.0), first_sample, 0u, 0u, 0u, 0u);
    if (is_resumed != 0u) path = path_states.at[slot];
    if (path.sample_index == end_sample) return;
    do {
        path_sampler = make_sampler(pixel + params.tile_offset, path.sample_index, params.sample_count, params.seed);
        if (is_path_terminated()) {
            path.interaction_count = path.has_reflected = 0u;
            path.segment = camera_segment(pixel + params.tile_offset);
            path.sum.a += 1.0;
        }
        advance_path();
        bool can_branch = !HAS_TRACE(TRACE_PATHS) && HAS_MATERIAL(BRANCHING_MATERIALS);
        if (can_branch && is_path_terminated() && path.pending_count > 0u) {
            path.segment = pending.at[pending_base + --path.pending_count];
        }
        path.sample_index += uint(is_path_terminated());
    } while (path.sample_index < end_sample && work_done < MAX_WORK);

    path_states.at[slot] = path;
    if (path.sample_index < end_sample) atomicOr(path_states.status, TRACE_STATUS_UNFINISHED);
    else imageStore(film, ivec2(pixel), path.sum + (first_sample == 0u ? vec4(0.0) : imageLoad(film, ivec2(pixel))));
    if (traversal_aborted) atomicOr(path_states.status, TRACE_STATUS_ABORTED);
}
