// Finds what a ray hits. Nodes, triangles and instances are all one record long, so each step is one fetch, whatever
// the neighbouring invocations are at. The includer defines ROOT, the reference of the top of the tree.
#ifndef RAYTRACE_TRAVERSE
#define RAYTRACE_TRAVERSE
#include "passes/raytrace/records.glsl"

const float ENDLESS = 1e30;
const uint NOTHING = 0u;

struct Ray {
    vec3 origin;
    vec3 direction;
    // Hits are ordered by distance and then by reference, and only those after this pair count. So a ray can go on
    // from a hit and still meet a second surface in the very same place.
    float start;
    uint after;
    float reach;
};

struct Hit {
    float distance;
    // NOTHING for a miss.
    uint reference;
    uint object;
    // A triangle's barycentric weights, or the point on the unit sphere.
    vec3 place;
};

// A ray in the space of the mesh that it is crossing.
struct LocalRay {
    vec3 origin;
    vec3 direction;
    vec3 inverse_direction;
    // Two axes at right angles to the direction.
    mat2x3 across;
};

// Loop iterations so far, by which a dispatch knows when to stop.
uint work_done = 0u;
// lavapipe ends every loop once an invocation has made 65,535 iterations.
bool was_cut_short = false;

LocalRay local_ray(vec3 origin, vec3 direction) {
    vec3 size = abs(direction);
    vec3 scaled = direction / max(max_component(size), 1e-30);
    vec3 first = size.x > size.z ? vec3(-scaled.y, scaled.x, 0.0) : vec3(0.0, -scaled.z, scaled.y);
    vec3 never_zero = mix(direction, vec3(1e-25), lessThan(size, vec3(1e-25)));
    return LocalRay(origin, direction, 1.0 / never_zero, mat2x3(first, cross(scaled, first)));
}

// Where the ray enters a box, or ENDLESS. The exit is pushed out by its rounding error (Ize 2013).
float box_entry(LocalRay ray, vec3 least, vec3 greatest, vec2 range) {
    vec3 a = (least - ray.origin) * ray.inverse_direction;
    vec3 b = (greatest - ray.origin) * ray.inverse_direction;
    float entry = max(max_component(min(a, b)), range.x);
    float exit = min(-max_component(-max(a, b)), range.y);
    return entry <= exit * 1.000002 ? entry : ENDLESS;
}

vec2 seen_along(LocalRay ray, vec3 corner) {
    precise vec3 p = corner - ray.origin;
    precise vec2 seen = vec2(p.x * ray.across[0].x + p.y * ray.across[0].y + p.z * ray.across[0].z,
                             p.x * ray.across[1].x + p.y * ray.across[1].y + p.z * ray.across[1].z);
    return seen;
}

// Twice the area between the ray and an edge, and whether the ray passes on its left. Both flip exactly with the edge.
float edge_area(vec2 a, vec2 b, out bool is_left) {
    precise float area = a.x * b.y - a.y * b.x;
    is_left = (area != 0.0 ? area : a.y != b.y ? a.y - b.y : b.x - a.x) > 0.0;
    return area;
}

// Watertight (after Woop, Benthin and Wald 2013): neighbours see a shared edge alike, and just one of them owns it.
// The distance comes from the plane, which keeps it exact near a floor however wide that is. Negative for a miss.
float triangle_distance(LocalRay ray, mat4 triangle, bool culls_back, out vec3 weights) {
    vec2 a = seen_along(ray, triangle[0].xyz), b = seen_along(ray, triangle[1].xyz), c = seen_along(ray, triangle[2].xyz);
    bvec3 left;
    weights = vec3(edge_area(b, c, left.x), edge_area(c, a, left.y), edge_area(a, b, left.z));
    float approach = dot(ray.direction, triangle[3].xyz);
    bool is_hit = left.x == left.y && left.y == left.z && weights != vec3(0.0) && (culls_back ? approach < 0.0 : approach != 0.0);
    return is_hit ? dot(triangle[0].xyz - ray.origin, triangle[3].xyz) / approach : -1.0;
}

// Measured from the ray's closest point to the centre, which stays exact from afar (Haines et al. 2019).
float sphere_distance(LocalRay ray, float start, bool culls_back, out vec3 point) {
    float inverse_square = 1.0 / dot(ray.direction, ray.direction);
    float middle = -dot(ray.origin, ray.direction) * inverse_square;
    vec3 closest = ray.origin + middle * ray.direction;
    float inside = 1.0 - dot(closest, closest);
    float half_chord = sqrt(max(inside, 0.0) * inverse_square);
    float along = middle - half_chord > start || culls_back ? -half_chord : half_chord;
    point = closest + along * ray.direction;
    return inside > 0.0 ? middle + along : -1.0;
}

// A camera ray passes through the back of what is one-sided.
const uint CAMERA_RAY = 1u;
// Any opaque hit will do.
const uint SHADOW_RAY = 2u;
// Toward a light, so it passes through what casts no shadow.
const uint LIGHT_RAY = 4u;

// The first hit.
Hit trace(Ray ray, uint kind) {
    const uint FLAGS = REFERS_TO_OPAQUE | REFERS_TO_ONE_SIDED | REFERS_TO_SHADOWLESS;
    Hit hit = Hit(ray.reach, NOTHING, 0u, vec3(0.0));
    LocalRay world = local_ray(ray.origin, ray.direction), local = world;
    uint stack[2u * MOST_TREE_DEPTH];
    // The instance is over once the stack falls below the height at which it began.
    int height = 0, instance_height = -1;
    uint next = ROOT, instance_flags = 0u, instance_object = 0u;
    do {
        mat4 record = record_at(next);
        uint current = next | instance_flags;
        next = NOTHING;
        if (has_any(current, REFERS_TO_NODE)) {
            vec2 range = vec2(0.999 * ray.start, 1.001 * hit.distance);
            vec2 entries = vec2(box_entry(local, record[0].xyz, record[1].xyz, range), box_entry(local, record[2].xyz, record[3].xyz, range));
            uvec2 children = uvec2(whole(record[0].w), whole(record[2].w));
            children = entries.y < entries.x ? children.yx : children;
            if (min(entries.x, entries.y) < ENDLESS) next = children.x;
            if (max(entries.x, entries.y) < ENDLESS) stack[height++] = children.y;
        } else if (TRACES(TRACE_INSTANCES) && has_any(current, REFERS_TO_INSTANCE)) {
            local = local_ray(vec4(ray.origin, 1.0) * mat3x4(record), ray.direction * mat3(record));
            next = whole(record[3].x);
            instance_object = whole(record[3].y);
            instance_flags = current & FLAGS;
            instance_height = height;
        } else if (current != NOTHING) {
            bool culls_back = has_any(kind, CAMERA_RAY) && has_any(current, REFERS_TO_ONE_SIDED);
            vec3 place;
            float distance = TRACES(TRACE_SPHERES) && has_any(current, REFERS_TO_SPHERE)
                ? sphere_distance(local, ray.start, culls_back, place) : triangle_distance(local, record, culls_back, place);
            bool is_after = distance > ray.start || distance == ray.start && current > ray.after;
            bool is_nearer = distance < hit.distance || distance == hit.distance && current < hit.reference;
            if (is_after && is_nearer && !(has_any(kind, LIGHT_RAY) && has_any(current, REFERS_TO_SHADOWLESS))) {
                hit = Hit(distance, current, instance_height < 0 ? whole(record[3].w) : instance_object, place);
                if (has_any(kind, SHADOW_RAY) && has_any(current, REFERS_TO_OPAQUE)) height = 0;
            }
        }
        if (next == NOTHING && height > 0) next = stack[--height];
        if (TRACES(TRACE_INSTANCES) && height < instance_height) {
            local = world;
            instance_flags = 0u;
            instance_height = -1;
        }
        work_done++;
    } while (next != NOTHING);
    was_cut_short = was_cut_short || next != NOTHING;
    return hit;
}

Ray ray_from(vec3 origin, vec3 direction, float reach) { return Ray(origin, direction, 0.0, ~0u, reach); }

void go_past(inout Ray ray, Hit hit) {
    ray.start = hit.distance;
    ray.after = hit.reference;
}

#endif
