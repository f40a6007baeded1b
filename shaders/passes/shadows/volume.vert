#version 450
// Corners in world space, for the geometry shader to extrude.

layout(location = 0) in vec3 position;
layout(location = 6) in vec4 world_x;
layout(location = 7) in vec4 world_y;
layout(location = 8) in vec4 world_z;

layout(location = 0) invariant out vec3 corner;

void main() {
    corner = vec4(position, 1.0) * mat3x4(world_x, world_y, world_z);
}
