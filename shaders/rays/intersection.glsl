// The tests of a ray against a triangle and against the unit sphere.
#ifndef RAYS_INTERSECTION
#define RAYS_INTERSECTION
#include "lib/math.glsl"

// A ray in the space of the BVH that it is traversing, with the values that the intersection tests reuse.
struct LocalRay {
    vec3 origin;
    vec3 direction;
    vec3 inverse_direction;
    // Two axes perpendicular to the direction.
    mat2x3 perpendicular_axes;
};

LocalRay make_local_ray(vec3 origin, vec3 direction) {
    vec3 magnitude = abs(direction);
    vec3 scaled = direction / max(max_component(magnitude), 1e-30);
    vec3 first_axis =
        select(magnitude.x > magnitude.z, vec3(-scaled.y, scaled.x, 0.0), vec3(0.0, -scaled.z, scaled.y));
    vec3 nonzero_direction = mix(direction, vec3(1e-18), lessThan(magnitude, vec3(1e-18)));
    return LocalRay(origin, direction, 1.0 / nonzero_direction, mat2x3(first_axis, cross(scaled, first_axis)));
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

#endif
