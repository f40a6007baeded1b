// What both tracers work with: the picture's parameters, and where one pixel has got to.
#ifndef RAYTRACE_WALK
#define RAYTRACE_WALK
#include "interface/lighting.glsl"

layout(set = 3, binding = 4) uniform Tracing {
    // Software drivers read these faster than a storage buffer.
    layout(offset = 16) Light first_lights[MOST_KEY_LIGHTS];
    mat3 world_from_view;
    vec3 eye;
    uint is_parallel;
    // As in `Lens`.
    vec2 half_extent;
    vec2 centre;
    vec2 slant;
    // Along the view axis.
    float near;
    float far;
    float focus;
    float lens_radius;
    uint root;
    uint first_emitter;
    uint emitter_count;
    uint light_count;
    // Lights after those, which the path tracer leaves to the panorama.
    uint sun_count;
    uint sample_count;
    uint depth;
    uint seed;
    // The most that one bounced path may add.
    float most_indirect;
    // The background, where it is to be part of the radiance.
    vec3 background;
} tracing;

#define ROOT tracing.root
#include "passes/raytrace/contact.glsl"
#include "passes/raytrace/random.glsl"

// One straight stretch of a path.
struct Leg {
    vec3 origin;
    float start;
    vec3 direction;
    uint after;
    // The share of the light along it that reaches the pixel. Zero ends the path.
    vec3 throughput;
    uint bounces;
    // Of the medium that it runs through.
    vec3 absorption;
    // With which the direction was picked, per steradian; 0 if light sampling could not have picked it too.
    float density;
};

// It is kept between dispatches, so a walk can stop at any surface.
struct Walk {
    Leg leg;
    // Premultiplied radiance and coverage, over this round's samples.
    vec4 sum;
    uint sample_index;
    // Surfaces met in this sample.
    uint contacts;
    uint pending_rays;
    uint next_light;
    uint has_reflected;
};

Walk walk;
Sequence sequence;

// What random numbers are for. Each use at each contact has its own dimension.
const uint FOR_PIXEL = 0u, FOR_LENS = 1u, FOR_CHOICES = 2u, FOR_DIRECTION = 3u, FOR_LIGHT = 4u, FOR_SKY = 5u;
const uint FOR_EMITTER = 6u, FOR_SOURCES = 7u, FOR_SURVIVAL = 8u, USES = 9u;

vec2 random_for(uint use) { return random_pair(sequence, walk.contacts * USES + use); }

// Light that has come along the current leg.
void gather(vec3 radiance) {
    vec3 share = walk.leg.throughput * radiance;
    float brightest = max_component(abs(share));
    if (walk.leg.bounces > 0u && brightest > tracing.most_indirect) share *= tracing.most_indirect / brightest;
    // One degenerate sample must not spoil a pixel for good.
    if (!any(isnan(share)) && !any(isinf(share))) walk.sum.rgb += share;
}

Leg leg_past(Hit hit, vec3 share) {
    Leg leg = walk.leg;
    leg.start = hit.distance;
    leg.after = hit.reference;
    leg.throughput *= share;
    return leg;
}

// A ray that crosses the wall of a solid changes its medium.
Leg leg_from(Contact contact, vec3 direction, vec3 share, float density) {
    bool is_inside = (dot(direction, contact.face) < 0.0) != contact.is_back;
    vec3 absorption = !IS(contact, FEATURE_VOLUME) ? walk.leg.absorption : is_inside ? contact.surface.absorption : vec3(0.0);
    return Leg(departure(contact, direction), 0.0, direction, ~0u, walk.leg.throughput * share, walk.leg.bounces + 1u, absorption, density);
}

// The way of the light that a surface passes on without shading it.
Leg passing_leg(Hit hit, Contact contact, float share) {
    if (!IS(contact, FEATURE_MIRROR)) return leg_past(hit, vec3(share));
    return leg_from(contact, reflect(walk.leg.direction, contact.face), vec3(walk.leg.bounces < tracing.depth ? share : 0.0), 0.0);
}

#endif
