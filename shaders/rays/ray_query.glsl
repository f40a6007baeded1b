// Finds a ray's closest hit with a ray query. The device settles opaque triangles by itself. Spheres and other
// triangles come back as candidates, and are ordered here as the compute traversal orders them.
#ifndef RAYS_RAY_QUERY
#define RAYS_RAY_QUERY
#extension GL_EXT_ray_query : require
#include "rays/intersection.glsl"
#include "rays/ray.glsl"

// An instance's custom index is its object record, and its record offset is the record of its first shape.
layout(set = 3, binding = 15) uniform accelerationStructureEXT tlas;

// The device does not tell how many steps it took, so each query is charged this rough estimate.
const uint WORK_PER_QUERY = 32u;

// These are macros, because `committed` must be a constant.
#define QUERY_OBJECT(query, committed) uint(rayQueryGetIntersectionInstanceCustomIndexEXT(query, committed))
#define QUERY_REFERENCE(query, committed) \
    (rayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetEXT(query, committed) \
        + uint(rayQueryGetIntersectionPrimitiveIndexEXT(query, committed)) \
        | record_texel(QUERY_OBJECT(query, committed), 3).z & REF_OBJECT_FLAGS)
#define QUERY_TRIANGLE_HIT(query, committed) \
    triangle_hit(rayQueryGetIntersectionTEXT(query, committed), QUERY_REFERENCE(query, committed), \
                 QUERY_OBJECT(query, committed), rayQueryGetIntersectionBarycentricsEXT(query, committed))

Hit triangle_hit(float t, uint reference, uint object, vec2 barycentrics) {
    return Hit(t, reference | REF_TRIANGLE, object, vec3(1.0 - barycentrics.x - barycentrics.y, barycentrics));
}

// Runs one query over a range of t, and replaces `hit` by anything closer. A query that culls opaque triangles looks
// for a decal on `hit`, so what lies a rounding error behind that counts as coincident.
void run_query(Ray ray, uint ray_flags, uint query_flags, vec2 t_range, inout Hit hit) {
    bool culls = has_any(ray_flags, RAY_CULL_BACK_FACES);
    bool terminates = has_any(ray_flags, RAY_TERMINATE_ON_OPAQUE_HIT);
    query_flags |= culls ? gl_RayFlagsCullBackFacingTrianglesEXT : 0u;
    query_flags |= terminates ? gl_RayFlagsTerminateOnFirstHitEXT : 0u;
    uint mask = INSTANCE_MASK_CASTER | (has_any(ray_flags, RAY_TO_PUNCTUAL_LIGHT) ? 0u : INSTANCE_MASK_SHADOWLESS);
    rayQueryEXT query;
    rayQueryInitializeEXT(query, tlas, query_flags, mask, ray.origin, t_range.x, ray.direction, t_range.y);
    while (rayQueryProceedEXT(query)) {
        work_done++;
        if (rayQueryGetIntersectionTypeEXT(query, false) == gl_RayQueryCandidateIntersectionTriangleEXT) {
            // Committing a hit drops the others at its distance, so only one behind the closest is committed. That
            // still shortens the ray.
            Hit candidate = QUERY_TRIANGLE_HIT(query, false);
            if (has_any(query_flags, gl_RayFlagsCullOpaqueEXT)) candidate.t = min(candidate.t, hit.t);
            if (is_new_closest(ray, hit, candidate)) hit = candidate;
            if (candidate.t > hit.t && !terminates) rayQueryConfirmIntersectionEXT(query);
        } else if (HAS_TRACE(TRACE_SPHERES)) {
            uint reference = QUERY_REFERENCE(query, false) | REF_SPHERE;
            LocalRay local = make_local_ray(rayQueryGetIntersectionObjectRayOriginEXT(query, false),
                                            rayQueryGetIntersectionObjectRayDirectionEXT(query, false));
            vec3 point;
            float t = intersect_sphere(local, ray.t_min, culls && has_any(reference, REF_ONE_SIDED), point);
            bool is_before_committed =
                rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT
                || t < rayQueryGetIntersectionTEXT(query, true);
            Hit candidate = Hit(t, reference, QUERY_OBJECT(query, false), point);
            if (is_new_closest(ray, hit, candidate) && is_before_committed) {
                hit = candidate;
                if (has_any(reference, REF_OPAQUE)) rayQueryGenerateIntersectionEXT(query, t);
            }
        }
    }
    if (rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionTriangleEXT) {
        Hit committed = QUERY_TRIANGLE_HIT(query, true);
        if (terminates || committed.t < hit.t || hit.reference == REF_NONE) hit = committed;
    }
}

Hit trace_ray(Ray ray, uint ray_flags) {
    // A query leaves out the hits at exactly t_min. A ray that continues from a hit starts a little before it.
    const float CONTINUED_T_MIN_SCALE = 0.999999;
    // This bounds the rounding error of a device's t, relative to the ray's coordinates. It is empirical.
    const float RELATIVE_T_ERROR = 4e-6;

    Hit hit = Hit(ray.t_max, REF_NONE, 0u, vec3(0.0));
    work_done += WORK_PER_QUERY;
    // Vulkan does not define what a query does with any other ray.
    bool is_valid = is_finite(ray.origin) && is_finite(ray.direction) && ray.direction != vec3(0.0)
        && is_finite(vec3(ray.t_min, ray.t_max, 0.0)) && 0.0 <= ray.t_min && ray.t_min < ray.t_max;
    if (!is_valid) return hit;

    float t_min = ray.t_min * (ray.t_min_key == MAX_HIT_KEY ? 1.0 : CONTINUED_T_MIN_SCALE);
    run_query(ray, ray_flags, gl_RayFlagsNoneEXT, vec2(t_min, ray.t_max), hit);
    // An opaque hit may have hidden a decal at the same distance, which has to come first. A very short ray finds that.
    if (ANY_NON_OPAQUE && !has_any(ray_flags, RAY_TERMINATE_ON_OPAQUE_HIT) && has_any(hit.reference, REF_OPAQUE)) {
        float error = RELATIVE_T_ERROR * (hit.t + max_component(abs(ray.origin)));
        run_query(ray, ray_flags, gl_RayFlagsCullOpaqueEXT, vec2(max(hit.t - error, t_min), hit.t + error), hit);
    }
    return hit;
}

#endif
