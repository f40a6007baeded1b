// Finds a ray's closest hit by traversing the two-level BVH. The TLAS holds instances and world-space triangles, and an
// instance leads to the BLAS of a shared mesh. Nodes, triangles and instances are all one record long, so every step
// starts with the same fetch, even when invocations diverge. The includer defines TLAS_ROOT, the reference of the root.
#ifndef RAYS_BVH_TRAVERSAL
#define RAYS_BVH_TRAVERSAL
#include "rays/records.glsl"

// This finite value stands for an infinite distance along a ray.
const float T_INFINITE = 1e30;
const uint REF_NONE = 0u;
// As a ray's t_min_reference, this rejects every hit at exactly t_min.
const uint REF_MAX = ~0u;

struct Ray {
    vec3 origin;
    vec3 direction;
    // Hits are ordered by t and then by reference, and only those after this pair count. A ray can therefore continue
    // from a hit and still find a second, coincident surface.
    float t_min;
    uint t_min_reference;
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

// A ray in the space of the BVH that it is traversing, with the values that the intersection tests reuse.
struct LocalRay {
    vec3 origin;
    vec3 direction;
    vec3 inverse_direction;
    // Two axes perpendicular to the direction.
    mat2x3 perpendicular_axes;
};

// This counts the invocation's loop iterations, so that a dispatch can stop when its budget is spent.
uint work_done = 0u;
// This is set if the driver aborted a traversal. lavapipe ends every loop once an invocation has run 65,535 iterations.
bool traversal_aborted = false;

LocalRay make_local_ray(vec3 origin, vec3 direction) {
    vec3 magnitude = abs(direction);
    vec3 scaled = direction / max(max_component(magnitude), 1e-30);
    vec3 first_axis =
        select(magnitude.x > magnitude.z, vec3(-scaled.y, scaled.x, 0.0), vec3(0.0, -scaled.z, scaled.y));
    vec3 nonzero_direction = mix(direction, vec3(1e-25), lessThan(magnitude, vec3(1e-25)));
    return LocalRay(origin, direction, 1.0 / nonzero_direction, mat2x3(first_axis, cross(scaled, first_axis)));
}

// Returns the t at which the ray enters a box, or T_INFINITE for a miss. This is the slab test.
float intersect_box(LocalRay ray, vec3 box_min, vec3 box_max, vec2 t_range) {
    // The exit is moved out by more than its rounding error, which keeps the test conservative (Ize 2013).
    const float EXIT_SCALE = 1.000002;
    vec3 t0 = (box_min - ray.origin) * ray.inverse_direction;
    vec3 t1 = (box_max - ray.origin) * ray.inverse_direction;
    float t_entry = max(max_component(min(t0, t1)), t_range.x);
    float t_exit = min(-max_component(-max(t0, t1)), t_range.y);
    return t_entry <= t_exit * EXIT_SCALE ? t_entry : T_INFINITE;
}

// Projects a vertex onto the plane perpendicular to the ray, in which the ray is the origin. The dot products are
// written out, so that `precise` fixes their order of evaluation.
vec2 project_along_ray(LocalRay ray, vec3 vertex) {
    precise vec3 p = vertex - ray.origin;
    precise vec2 projected = vec2(
        p.x * ray.perpendicular_axes[0].x + p.y * ray.perpendicular_axes[0].y + p.z * ray.perpendicular_axes[0].z,
        p.x * ray.perpendicular_axes[1].x + p.y * ray.perpendicular_axes[1].y + p.z * ray.perpendicular_axes[1].z);
    return projected;
}

// Returns twice the signed area between the ray and a projected edge, and whether the ray passes on the edge's left.
// Both results flip exactly when the edge is reversed, even if the area is zero.
float edge_function(vec2 a, vec2 b, out bool is_left) {
    precise float area = a.x * b.y - a.y * b.x;
    is_left = select(area != 0.0, area, select(a.y != b.y, a.y - b.y, b.x - a.x)) > 0.0;
    return area;
}

// Returns the t of the hit, or a negative value for a miss. The test is watertight (after Woop, Benthin and Wald 2013):
// adjacent triangles evaluate a shared edge identically, and exactly one of them owns it. The t comes from the plane
// equation, which stays accurate close to a very large triangle.
float intersect_triangle(LocalRay ray, mat4 triangle, bool cull_back_faces, out vec3 barycentrics) {
    vec2 a = project_along_ray(ray, triangle[0].xyz);
    vec2 b = project_along_ray(ray, triangle[1].xyz);
    vec2 c = project_along_ray(ray, triangle[2].xyz);
    bvec3 left;
    barycentrics = vec3(edge_function(b, c, left.x), edge_function(c, a, left.y), edge_function(a, b, left.z));
    vec3 normal = triangle[3].xyz;
    float n_dot_direction = dot(ray.direction, normal);
    bool is_hit = left.x == left.y && left.y == left.z && barycentrics != vec3(0.0)
        && select(cull_back_faces, -n_dot_direction, abs(n_dot_direction)) > 0.0;
    return is_hit ? dot(triangle[0].xyz - ray.origin, normal) / n_dot_direction : -1.0;
}

// Returns the t of the hit on the unit sphere, or a negative value for a miss. It works from the ray's closest point to
// the centre, which stays accurate for a distant origin (Haines et al. 2019).
float intersect_sphere(LocalRay ray, float t_min, bool cull_back_faces, out vec3 point) {
    float inverse_length_squared = 1.0 / dot(ray.direction, ray.direction);
    float t_closest = -dot(ray.origin, ray.direction) * inverse_length_squared;
    vec3 closest = ray.origin + t_closest * ray.direction;
    float discriminant = 1.0 - dot(closest, closest);
    float half_chord = sqrt(max(discriminant, 0.0) * inverse_length_squared);
    float t_offset = select(t_closest - half_chord > t_min || cull_back_faces, -half_chord, half_chord);
    point = closest + t_offset * ray.direction;
    return select(discriminant > 0.0, t_closest + t_offset, -1.0);
}

// These are the ray flags of trace_ray.
const uint RAY_FLAGS_NONE = 0u;
// The ray passes through the back faces of one-sided shapes, as camera rays do.
const uint RAY_CULL_BACK_FACES = 1u;
// Traversal may stop at any opaque hit, which is enough for a shadow ray.
const uint RAY_TERMINATE_ON_OPAQUE_HIT = 2u;
// The ray leads to a punctual light, so it passes through shapes that cast no shadow.
const uint RAY_TO_PUNCTUAL_LIGHT = 4u;

Hit trace_ray(Ray ray, uint ray_flags) {
    // The shapes of a BLAS inherit these flags from their instance.
    const uint INHERITED_FLAGS = REF_OPAQUE | REF_ONE_SIDED | REF_SHADOWLESS;
    // Boxes and shapes round t differently, so boxes are tested against a range that is wider by an empirical 0.1%.
    const float BOX_T_MIN_SCALE = 0.999;
    const float BOX_T_MAX_SCALE = 1.001;

    Hit hit = Hit(ray.t_max, REF_NONE, 0u, vec3(0.0));
    LocalRay world = make_local_ray(ray.origin, ray.direction);
    LocalRay local = world;
    uint stack[2u * MAX_BVH_DEPTH];
    int stack_size = 0;
    // This is the stack's size on entering the current BLAS, or -1 in the TLAS.
    int blas_stack_base = -1;
    uint next = TLAS_ROOT;
    uint instance_flags = 0u;
    uint instance_object = 0u;
    do {
        mat4 record = record_at(next);
        uint current = next | instance_flags;
        next = REF_NONE;
        if (has_any(current, REF_NODE)) {
            // Visit the nearer child next, and push the farther one.
            vec2 t_range = vec2(BOX_T_MIN_SCALE * ray.t_min, BOX_T_MAX_SCALE * hit.t);
            vec2 t_entry = vec2(intersect_box(local, record[0].xyz, record[1].xyz, t_range),
                                intersect_box(local, record[2].xyz, record[3].xyz, t_range));
            uvec2 children = uvec2(decode_uint(record[0].w), decode_uint(record[2].w));
            children = t_entry.y < t_entry.x ? children.yx : children;
            if (min(t_entry.x, t_entry.y) < T_INFINITE) next = children.x;
            if (max(t_entry.x, t_entry.y) < T_INFINITE) stack[stack_size++] = children.y;
        } else if (HAS_TRACE(TRACE_INSTANCES) && has_any(current, REF_INSTANCE)) {
            // Enter the BLAS. The direction is not normalised, so t means the same in both spaces.
            local = make_local_ray(vec4(ray.origin, 1.0) * mat3x4(record), ray.direction * mat3(record));
            next = decode_uint(record[3].x);
            instance_object = decode_uint(record[3].y);
            instance_flags = current & INHERITED_FLAGS;
            blas_stack_base = stack_size;
        } else if (current != REF_NONE) {
            bool cull_back_faces = has_any(ray_flags, RAY_CULL_BACK_FACES) && has_any(current, REF_ONE_SIDED);
            vec3 coordinates;
            float t = HAS_TRACE(TRACE_SPHERES) && has_any(current, REF_SPHERE)
                ? intersect_sphere(local, ray.t_min, cull_back_faces, coordinates)
                : intersect_triangle(local, record, cull_back_faces, coordinates);
            bool is_past_t_min = t > ray.t_min || t == ray.t_min && current > ray.t_min_reference;
            bool is_closer = t < hit.t || t == hit.t && current < hit.reference;
            if (is_past_t_min && is_closer
                && !(has_any(ray_flags, RAY_TO_PUNCTUAL_LIGHT) && has_any(current, REF_SHADOWLESS))) {
                uint object = select(blas_stack_base < 0, decode_uint(record[3].w), instance_object);
                hit = Hit(t, current, object, coordinates);
                if (has_any(ray_flags, RAY_TERMINATE_ON_OPAQUE_HIT) && has_any(current, REF_OPAQUE)) stack_size = 0;
            }
        }
        if (next == REF_NONE && stack_size > 0) next = stack[--stack_size];
        if (HAS_TRACE(TRACE_INSTANCES) && stack_size < blas_stack_base) {
            // The BLAS is finished, so return to the TLAS.
            local = world;
            instance_flags = 0u;
            blas_stack_base = -1;
        }
        work_done++;
    } while (next != REF_NONE);
    traversal_aborted = traversal_aborted || next != REF_NONE;
    return hit;
}

Ray make_ray(vec3 origin, vec3 direction, float t_max) { return Ray(origin, direction, 0.0, REF_MAX, t_max); }

// Advances t_min, so that the next trace finds the hit after this one.
void continue_past_hit(inout Ray ray, Hit hit) {
    ray.t_min = hit.t;
    ray.t_min_reference = hit.reference;
}

#endif
