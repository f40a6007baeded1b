// The vertex stage of every pass that draws meshes, whose main calls place_vertex.
#include "interface/features.glsl"
#include "interface/view.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 tangent;
layout(location = 3) in vec2 first_uv;
layout(location = 4) in vec2 second_uv;
layout(location = 5) in vec4 color;
// Per instance: the rows of world_from_object.
layout(location = 6) in vec4 world_x;
layout(location = 7) in vec4 world_y;
layout(location = 8) in vec4 world_z;

#define VARYING out
#include "interface/mesh_varyings.glsl"

// Passes that draw the same mesh must agree on its depth.
invariant gl_Position;

void place_vertex() {
    vec3 world_position = vec4(position, 1.0) * mat3x4(world_x, world_y, world_z);
    gl_Position = view.clip_from_world * vec4(world_position, 1.0);
    if (HAS(FEATURE_POINTS)) gl_PointSize = view.point_size_pixels;
    if (!HAS(FEATURE_UNLIT)) varying_position = world_position;
    if (MAPS != 0u) varying_uvs = HAS(FEATURE_UVS) ? vec4(first_uv, MAPS_ON_SECOND_UV != 0u ? second_uv : vec2(0.0)) : vec4(0.0);
    if (HAS(FEATURE_COLORS)) varying_color = color;

    // Cofactors are the inverse transpose times the determinant, and exist even for a mesh that is scaled flat.
    mat3 cofactors = mat3(cross(world_y.xyz, world_z.xyz), cross(world_z.xyz, world_x.xyz), cross(world_x.xyz, world_y.xyz));
    float determinant = dot(world_x.xyz, cofactors[0]);
    float handedness = determinant < 0.0 ? -1.0 : 1.0;
    if (HAS(FEATURE_NORMALS)) varying_normal = unit(normal * cofactors) * handedness;
    if (HAS(FEATURE_TANGENTS)) {
        varying_tangent = vec4(unit(tangent.xyz * mat3(world_x.xyz, world_y.xyz, world_z.xyz)), tangent.w * handedness);
    }
    if (HAS(FEATURE_VOLUME)) varying_scale = pow(max(abs(determinant), 1e-36), 1.0 / 3.0);
}
