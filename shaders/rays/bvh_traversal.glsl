// Finds a ray's closest hit by traversing the four-wide BVH in the table of records. Nodes, triangles and instances are
// all one record long, so every step starts with the same fetch, even when invocations diverge. The includer defines
// BVH_ROOT, the record of the root.
#ifndef RAYS_BVH_TRAVERSAL
#define RAYS_BVH_TRAVERSAL
#include "rays/intersection.glsl"
#include "rays/ray.glsl"

// A child list holds two bits for each child that is still to be visited, the nearest lowest, under one set bit.
const uint EMPTY_LIST = 1u;
const uint LIST_OF_FIRST_CHILD = 4u;

// Returns the list of a node's children whose boxes the ray crosses within `t_range`. This is the slab test.
//
// Distances are compared as the integers that have their bits. That keeps the order of those that are not negative, and
// leaves room for a child's index in the last bits. On a processor, it is also the cheaper min and max.
uint intersect_children(LocalRay ray, Record node, vec2 t_range) {
    // The exit is moved out by more than its rounding error, which keeps the test conservative (Ize 2013).
    const int EXIT_MARGIN_ULPS = 32;
    const int MISS = 0x7fffffff;
    const uvec4 BYTE_SHIFTS = uvec4(0u, 8u, 16u, 24u);

    vec3 t_origin = (uintBitsToFloat(node.texels[0].xyz) - ray.origin) * ray.inverse_direction;
    vec3 t_step = uintBitsToFloat(node.texels[1].xyz) * ray.inverse_direction;
    bvec3 is_backwards = lessThan(ray.inverse_direction, vec3(0.0));
    uvec3 near_sides = mix(node.texels[2].xyz, node.texels[3].xyz, is_backwards);
    uvec3 far_sides = mix(node.texels[3].xyz, node.texels[2].xyz, is_backwards);
    ivec4 entry = ivec4(floatBitsToInt(t_range.x));
    ivec4 exit = ivec4(floatBitsToInt(t_range.y));
    [[unroll]] for (int axis = 0; axis < 3; axis++) {
        vec4 near_steps = vec4(ivec4(uvec4(near_sides[axis]) >> BYTE_SHIFTS & 0xffu));
        vec4 far_steps = vec4(ivec4(uvec4(far_sides[axis]) >> BYTE_SHIFTS & 0xffu));
        entry = max(entry, floatBitsToInt(t_origin[axis] + near_steps * t_step[axis]));
        exit = min(exit, floatBitsToInt(t_origin[axis] + far_steps * t_step[axis]));
    }
    ivec4 children = ivec4(0, 1, 2, 3);
    ivec4 keys = mix(entry & ~3 | children, ivec4(MISS), greaterThan(entry, exit + EXIT_MARGIN_ULPS));
    keys = mix(keys, ivec4(MISS), greaterThanEqual(children, ivec4(node.texels[0].w)));
    // These three lines are a sorting network.
    keys = ivec4(min(keys.xz, keys.yw), max(keys.xz, keys.yw));
    keys = ivec4(min(keys.xz, keys.yw), max(keys.xz, keys.yw));
    keys.yz = ivec2(min(keys.y, keys.z), max(keys.y, keys.z));
    uint list = EMPTY_LIST;
    [[unroll]] for (int rank = 3; rank >= 0; rank--) {
        list = select(keys[rank] == MISS, list, list << 2 | uint(keys[rank] & 3));
    }
    return list;
}

Hit trace_ray(Ray ray, uint ray_flags) {
    // Boxes and shapes round t differently, so boxes are tested against a range that is wider by an empirical 0.1%.
    const float BOX_T_MIN_SCALE = 0.999;
    const float BOX_T_MAX_SCALE = 1.001;

    Hit hit = Hit(ray.t_max, REF_NONE, 0u, vec3(0.0));
    LocalRay world = make_local_ray(ray.origin, ray.direction);
    LocalRay local = world;
    // A group is the index of a node's first child, above eight bits that list the children still to be visited. So
    // each level needs one entry of the stack (Ylitie et al. 2017). The current record's siblings are not on it.
    uint stack[2u * MAX_BVH_DEPTH + 1u];
    int stack_size = 0;
    uint siblings = EMPTY_LIST;
    uint current = BVH_ROOT;
    // This is the stack's size inside the current instance, or -1 outside any.
    int instance_stack_base = -1;
    uint instance_flags = 0u;
    uint instance_object = 0u;
    bool is_done;
    do {
        Record record = record_at(current);
        uint tag = record.texels[3].w;
        uint children = EMPTY_LIST;
        bool has_stopped = false;
        if (has_any(tag, REF_NODE)) {
            children = intersect_children(local, record, vec2(BOX_T_MIN_SCALE * ray.t_min, BOX_T_MAX_SCALE * hit.t));
        }
        if (has_any(tag, REF_TRIANGLE | REF_SPHERE)) {
            uint reference = tag & ~(MAX_RECORDS - 1u) | instance_flags | current;
            bool cull_back_faces = has_any(ray_flags, RAY_CULL_BACK_FACES) && has_any(reference, REF_ONE_SIDED);
            vec3 coordinates;
            float t = HAS_TRACE(TRACE_SPHERES) && has_any(tag, REF_SPHERE)
                ? intersect_sphere(local, ray.t_min, cull_back_faces, coordinates)
                : intersect_triangle(local, as_floats(record), cull_back_faces, coordinates);
            bool is_ignored = has_any(ray_flags, RAY_TO_PUNCTUAL_LIGHT) && has_any(reference, REF_SHADOWLESS);
            Hit candidate = Hit(t, reference, tag % MAX_RECORDS | instance_object, coordinates);
            if (is_new_closest(ray, hit, candidate) && !is_ignored) {
                hit = candidate;
                has_stopped = has_any(ray_flags, RAY_TERMINATE_ON_OPAQUE_HIT) && has_any(reference, REF_OPAQUE);
            }
        }
        bool enters_instance = HAS_TRACE(TRACE_INSTANCES) && has_any(tag, REF_INSTANCE);
        if (enters_instance) children = LIST_OF_FIRST_CHILD;

        // The write is unconditional, because a software driver branches for each lane of a masked one.
        uint popped = stack[max(stack_size - 1, 0)];
        stack[stack_size] = siblings;
        bool descends = children != EMPTY_LIST;
        bool has_siblings = (siblings & 0xffu) != EMPTY_LIST;
        stack_size += int(descends && has_siblings) - int(!descends && !has_siblings);
        is_done = has_stopped || stack_size < 0;
        uint group = select(has_siblings, siblings, popped);
        uint first = select(descends, tag % MAX_RECORDS, group >> 8);
        uint list = select(descends, children, group & 0xffu);
        current = first + (list & 3u);
        siblings = first << 8 | list >> 2;

        if (enters_instance) {
            // The direction is not normalised, so t means the same in both spaces.
            mat4 rows = as_floats(record);
            local = make_local_ray(vec4(ray.origin, 1.0) * mat3x4(rows), ray.direction * mat3(rows));
            instance_object = record.texels[3].x;
            instance_flags = tag & REF_OBJECT_FLAGS;
            instance_stack_base = stack_size;
        }
        if (HAS_TRACE(TRACE_INSTANCES) && stack_size < instance_stack_base) {
            local = world;
            instance_object = instance_flags = 0u;
            instance_stack_base = -1;
        }
        work_done++;
    } while (!is_done);
    traversal_aborted = traversal_aborted || !is_done;
    return hit;
}

#endif
