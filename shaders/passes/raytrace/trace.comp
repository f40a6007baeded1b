#version 450
// Carries each pixel of a tile on through a round of samples. A pixel starts its next sample as soon as a path ends,
// so it never idles beside a longer one, and it stops wherever it is once the dispatch has had its share of work.
#include "passes/raytrace/path.glsl"
#include "passes/raytrace/recursive.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 8) buffer Walks { Walk at[]; } walks;
layout(set = 3, binding = 9, rgba32f) uniform image2D sums;
// Texel 0 is set if any pixel has more to do, and texel 1 if the driver cut a ray short.
layout(set = 3, binding = 10, r32f) writeonly uniform image2D status;

layout(push_constant) uniform Push {
    uvec2 tile_corner;
    uvec2 tile_size;
    uint first_sample;
    uint end_sample;
    uint resumes;
};

// In steps through the tree. Sixteen SIMD lanes that share lavapipe's count use half of it at the very worst, and no
// GPU's watchdog is near.
const uint MOST_WORK = 2048u;
const uint WORK_PER_CONTACT = 8u;

Leg camera_leg(uvec2 pixel) {
    bool is_centred = tracing.sample_count == 1u && !TRACES(TRACE_PATHS);
    vec2 uv = (vec2(pixel) + (is_centred ? vec2(0.5) : random_for(FOR_PIXEL))) / vec2(imageSize(sums));
    vec2 film = tracing.centre + tracing.half_extent * vec2(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y);
    vec2 lens = tracing.lens_radius * point_in_disc(random_for(FOR_LENS));
    bool is_parallel = tracing.is_parallel != 0u;
    vec3 direction = vec3((is_parallel ? -tracing.slant : film) - lens / tracing.focus, -1.0);
    vec3 origin = tracing.eye + tracing.world_from_view * vec3(is_parallel ? film + lens : lens, 0.0);
    return Leg(origin, tracing.near * length(direction), tracing.world_from_view * normalize(direction), ~0u, vec3(1.0), 0u, vec3(0.0), 0.0);
}

// A camera ray that nothing stops leaves its share of the pixel to the background.
void show_background(float share) {
    gather(share * (TRACES(TRACE_BACKDROP) ? sky_radiance(walk.leg.direction) : tracing.background));
    if (!TRACES(TRACE_BACKDROP)) walk.sum.a -= share * walk.leg.throughput.x;
}

// Follows the current leg to its end, and finds the next.
void advance() {
    Leg leg = walk.leg;
    bool is_from_camera = leg.bounces == 0u;
    float reach = is_from_camera ? min(tracing.far / -dot(leg.direction, tracing.world_from_view[2]), ENDLESS) : ENDLESS;
    Ray ray = Ray(leg.origin, leg.direction, leg.start, leg.after, reach);
    Hit hit = trace(ray, is_from_camera ? CAMERA_RAY : 0u);
    bool is_done = true;
    Leg next = leg_past(hit, vec3(0.0));
    if (hit.reference == NOTHING) {
        if (is_from_camera) show_background(1.0);
        else gather(TRACES(TRACE_PATHS) ? path_surroundings(leg.direction) : glossy_radiance(leg.direction, 0.0));
    } else {
        Contact contact = contact_at(ray, hit);
        if (HAS(FEATURE_VOLUME)) {
            // A solid's inner wall names the medium even for a ray that began inside, or has left a nested solid.
            vec3 absorption = is_leaving_solid(contact) ? contact.surface.absorption : leg.absorption;
            walk.leg.throughput *= exp(-absorption * (hit.distance - leg.start));
        }
        if (!IS(contact, FEATURE_SHADOW_CATCHER)) next = TRACES(TRACE_PATHS) ? continue_path(hit, contact) : continue_tree(hit, contact, is_done);
        else if (is_from_camera) show_background(1.0 - contact.surface.alpha * caught_share(contact));
        else next = leg_past(hit, vec3(1.0));
    }
    walk.leg = is_done ? next : leg;
    walk.contacts += uint(is_done);
    work_done += WORK_PER_CONTACT;
}

bool is_leg_over() { return !(max_component(walk.leg.throughput) > 0.0); }

void main() {
    if (any(greaterThanEqual(gl_GlobalInvocationID.xy, tile_size))) return;
    uvec2 pixel = tile_corner + gl_GlobalInvocationID.xy;
    uint slot = gl_GlobalInvocationID.y * tile_size.x + gl_GlobalInvocationID.x;
    first_pending = slot * MOST_PENDING_RAYS;
    Leg none = Leg(vec3(0.0), 0.0, vec3(0.0), 0u, vec3(0.0), 0u, vec3(0.0), 0.0);
    walk = Walk(none, vec4(0.0), first_sample, 0u, 0u, 0u, 0u);
    if (resumes != 0u) walk = walks.at[slot];
    if (walk.sample_index == end_sample) return;
    do {
        sequence = sequence_of(pixel, walk.sample_index, tracing.sample_count, tracing.seed);
        if (is_leg_over()) {
            walk.contacts = walk.has_reflected = 0u;
            walk.leg = camera_leg(pixel);
            walk.sum.a += 1.0;
        }
        advance();
        bool branches = !TRACES(TRACE_PATHS) && HAS(BRANCHING);
        if (branches && is_leg_over() && walk.pending_rays > 0u) walk.leg = pending.at[first_pending + --walk.pending_rays];
        walk.sample_index += uint(is_leg_over());
    } while (walk.sample_index < end_sample && work_done < MOST_WORK);

    walks.at[slot] = walk;
    if (walk.sample_index < end_sample) imageStore(status, ivec2(0, 0), vec4(1.0));
    else imageStore(sums, ivec2(pixel), walk.sum + (first_sample == 0u ? vec4(0.0) : imageLoad(sums, ivec2(pixel))));
    if (was_cut_short) imageStore(status, ivec2(1, 0), vec4(1.0));
}
