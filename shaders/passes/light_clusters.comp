#version 450
// Builds the light lists of clustered shading (Olsson et al. 2012). One invocation fills all the slices of one tile, so
// the lists need no atomics and keep the lights in order.
#include "interface/view.glsl"
#include "lib/clusters.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 3, binding = 0) uniform ClusterParams { layout(offset = 16) ClusterGrid grid; } params;
// The lights' bounding spheres in view space, with the radius in w.
layout(set = 3, binding = 1) readonly buffer Spheres { vec4 at[]; } spheres;
layout(set = 3, binding = 2) buffer Lists { uint words[]; } lists;

layout(push_constant) uniform Push {
    uint first_light;
    uint end_light;
};

// Returns the plane through one side of the tile. It faces inwards if the corners run anticlockwise on the screen.
vec4 side_plane(vec2 from, vec2 to) {
    vec3 start = view_position_on_ray(from, 1.0);
    vec3 ray = view.eye.w == 0.0 ? view_position_on_ray(from, 0.0) - start : start;
    vec3 normal = normalize(cross(normalize(view_position_on_ray(to, 1.0) - start), normalize(ray)));
    return vec4(normal, -dot(normal, start));
}

void main() {
    uvec2 tile = gl_GlobalInvocationID.xy;
    if (any(greaterThanEqual(tile, params.grid.tiles))) return;
    vec2 low = vec2(tile) * params.grid.tile_pixels / view.size_pixels;
    vec2 high = vec2(tile + 1u) * params.grid.tile_pixels / view.size_pixels;
    vec2 corners[2] = vec2[](vec2(low.x, high.y), vec2(high.x, low.y));
    mat4 side_planes = mat4(side_plane(low, corners[0]), side_plane(corners[0], high),
                            side_plane(high, corners[1]), side_plane(corners[1], low));

    for (uint slice = 0u; slice < CLUSTER_SLICES && first_light == 0u; slice++) {
        lists.words[cluster_offset(params.grid, tile, slice)] = 0u;
    }
    for (uint light = first_light; light < end_light; light++) {
        vec4 sphere = spheres.at[light];
        bool intersects_tile =
            all(greaterThan(vec4(sphere.xyz, 1.0) * side_planes, vec4(-sphere.w))) && sphere.z < sphere.w;
        uint end = intersects_tile ? cluster_slice(params.grid, sphere.w - sphere.z) + 1u : 0u;
        for (uint slice = cluster_slice(params.grid, -sphere.z - sphere.w); slice < end; slice++) {
            uint start = cluster_offset(params.grid, tile, slice);
            uint count = ++lists.words[start];
            if (count < params.grid.words) lists.words[start + count] = light;
        }
    }
}
