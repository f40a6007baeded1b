#version 450
// Generates the lines of bounding volumes: a box's twelve edges, or three great circles of a sphere.
#include "interface/debug_views.glsl"
#include "interface/view.glsl"

layout(constant_id = 0) const bool SPHERES = false;

struct BoundingVolume {
    mat3 axes;
    vec3 centre;
};

layout(set = 3, binding = 0) readonly buffer BoundingVolumes { BoundingVolume at[]; } volumes;

void main() {
    uint lines_per_axis = SPHERES ? CIRCLE_SEGMENTS : 4u;
    uint line = uint(gl_VertexIndex) / 2u;
    uint end = uint(gl_VertexIndex) % 2u;
    float angle = 2.0 * PI * float(line + end) / float(lines_per_axis);
    vec3 point = SPHERES ? vec3(0.0, cos(angle), sin(angle)) : 2.0 * vec3(end, line & 1u, (line >> 1) & 1u) - 1.0;
    point = line / lines_per_axis == 0u ? point : line / lines_per_axis == 1u ? point.yzx : point.zxy;
    BoundingVolume volume = volumes.at[gl_InstanceIndex];
    gl_Position = view.clip_from_world * vec4(volume.centre + volume.axes * point, 1.0);
    // The near and far planes fit the objects, so they would clip a bounding volume. A constant depth avoids that.
    gl_Position.z = 0.5 * gl_Position.w;
}
