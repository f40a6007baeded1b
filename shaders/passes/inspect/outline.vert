#version 450
// Lines around bounding volumes: a box's twelve edges, or a sphere's three great circles.
#include "interface/inspect.glsl"
#include "interface/view.glsl"

layout(constant_id = 0) const bool SPHERES = false;

struct Outline {
    mat3 axes;
    vec3 centre;
};

layout(set = 3, binding = 0) readonly buffer Outlines { Outline at[]; } outlines;

void main() {
    uint per_axis = SPHERES ? OUTLINE_SEGMENTS : 4u;
    uint line = uint(gl_VertexIndex) / 2u;
    uint end = uint(gl_VertexIndex) % 2u;
    float angle = 2.0 * PI * float(line + end) / float(per_axis);
    vec3 point = SPHERES ? vec3(0.0, cos(angle), sin(angle)) : 2.0 * vec3(end, line & 1u, (line >> 1) & 1u) - 1.0;
    point = line / per_axis == 0u ? point : line / per_axis == 1u ? point.yzx : point.zxy;
    Outline outline = outlines.at[gl_InstanceIndex];
    gl_Position = view.clip_from_world * vec4(outline.centre + outline.axes * point, 1.0);
    // A volume reaches past the clip planes, which fit the objects themselves.
    gl_Position.z = 0.5 * gl_Position.w;
}
