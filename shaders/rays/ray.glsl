// Rays and their hits, as both traversals know them.
#ifndef RAYS_RAY
#define RAYS_RAY
#include "rays/records.glsl"

// This finite value stands for an infinite distance along a ray.
const float T_INFINITE = 1e30;
const uint REF_NONE = 0u;
// As a ray's t_min_key, this rejects every hit at exactly t_min.
const uvec2 MAX_HIT_KEY = uvec2(~0u);

struct Ray {
    vec3 origin;
    vec3 direction;
    // Hits are ordered by t and then by hit_key, and only those after this pair count. A ray can therefore continue
    // from a hit and still find a second, coincident surface.
    float t_min;
    uvec2 t_min_key;
    float t_max;
};

struct Hit {
    float t;
    // The reference of the shape, or REF_NONE for a miss.
    uint reference;
    // The object's record.
    uint object;
    // A triangle's unnormalised barycentrics, or the point on the unit sphere.
    vec3 coordinates;
};

// These are the ray flags of trace_ray.
const uint RAY_FLAGS_NONE = 0u;
// The ray passes through the back faces of one-sided shapes, as camera rays do.
const uint RAY_CULL_BACK_FACES = 1u;
// Traversal may stop at any opaque hit, which is enough for a shadow ray.
const uint RAY_TERMINATE_ON_OPAQUE_HIT = 2u;
// The ray leads to a punctual light, so it passes through shapes that cast no shadow.
const uint RAY_TO_PUNCTUAL_LIGHT = 4u;

// The shapes of an instance take these flags from it.
const uint REF_OBJECT_FLAGS = REF_OPAQUE | REF_ONE_SIDED | REF_SHADOWLESS;

const uint NON_OPAQUE_MATERIALS = MATERIAL_ALPHA_MASK | MATERIAL_ALPHA_BLEND | MATERIAL_TRANSMISSION;
// This is true if any object can let a ray pass. The OR is bitwise because glslang 12 emits invalid SPIR-V for a chain
// of `||` between specialization constants.
#define ANY_NON_OPAQUE (((MATERIAL_KEY & NON_OPAQUE_MATERIALS) | (GEOMETRY_KEY & GEOMETRY_CLIPPED)) != 0u)

// This counts the invocation's loop iterations, so that a dispatch can stop when its budget is spent.
uint work_done = 0u;
// This is set if the driver aborted a traversal. lavapipe ends every loop once an invocation has run 65,535 iterations.
bool traversal_aborted = false;

// Orders hits at the same distance: what is not opaque comes first, and then objects come in the scene's order.
uvec2 hit_key(Hit hit) { return uvec2(hit.reference & ~(MAX_RECORDS - 1u) | hit.object, hit.reference); }

bool is_key_less(uvec2 a, uvec2 b) { return a.x < b.x || a.x == b.x && a.y < b.y; }

Ray make_ray(vec3 origin, vec3 direction, float t_max) { return Ray(origin, direction, 0.0, MAX_HIT_KEY, t_max); }

// Advances t_min, so that the next trace finds the hit after this one.
void continue_past_hit(inout Ray ray, Hit hit) {
    ray.t_min = hit.t;
    ray.t_min_key = hit_key(hit);
}

// Whether a hit lies after the ray's start, and before the closest hit so far.
bool is_new_closest(Ray ray, Hit closest, Hit hit) {
    return (hit.t > ray.t_min || hit.t == ray.t_min && is_key_less(ray.t_min_key, hit_key(hit)))
        && (hit.t < closest.t || hit.t == closest.t && is_key_less(hit_key(hit), hit_key(closest)));
}

#endif
