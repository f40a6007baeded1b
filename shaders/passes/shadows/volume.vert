#version 450
// Transforms a caster's vertices to world space, for volume.geom to extrude.

layout(location = 0) in vec3 position;
layout(location = 6) in vec4 world_from_object_x;
layout(location = 7) in vec4 world_from_object_y;
layout(location = 8) in vec4 world_from_object_z;

layout(location = 0) invariant out vec3 corner;

void main() {
    corner = vec4(position, 1.0) * mat3x4(world_from_object_x, world_from_object_y, world_from_object_z);
}
