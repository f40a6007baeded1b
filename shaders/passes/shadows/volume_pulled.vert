#version 450
// Extrudes shadow volumes by vertex pulling, for a device without geometry shaders or depth clamp. The vertices of a
// face that is not needed collapse to a point.
#include "interface/shadow_volume.glsl"
#include "passes/shadows/volume.glsl"

layout(set = 3, binding = 0) readonly buffer CasterPositions { float at[]; } positions;
// A triangle list with adjacency.
layout(set = 3, binding = 1) readonly buffer CasterIndices { uint at[]; } indices;
// The three rows of each instance's world_from_object.
layout(set = 3, binding = 2) readonly buffer CasterTransforms { vec4 at[]; } rows;

layout(location = 0) out vec2 clip_zw;

// Returns the world position of one of a triangle's six vertices.
vec3 corner_at(uint triangle, uint corner) {
    uint first = 3u * indices.at[6u * triangle + corner];
    precise vec3 world = vec4(positions.at[first], positions.at[first + 1u], positions.at[first + 2u], 1.0)
        * mat3x4(rows.at[3 * gl_InstanceIndex], rows.at[3 * gl_InstanceIndex + 1], rows.at[3 * gl_InstanceIndex + 2]);
    return world;
}

void main() {
    uint triangle = uint(gl_VertexIndex) / VOLUME_VERTICES;
    uint vertex = uint(gl_VertexIndex) % VOLUME_VERTICES;
    float side = light_facing(corner_at(triangle, 0u), corner_at(triangle, 2u), corner_at(triangle, 4u));
    uint corner;
    bool is_far, is_needed;
    if (vertex < 18u) {
        // These bits say which of a quad's six vertices lie at the edge's end, and which are extruded.
        const uint AT_END = 0x0du;
        const uint EXTRUDED = 0x2cu;
        uint edge = vertex / 6u;
        uint next = (edge + 1u) % 3u;
        corner = ((AT_END >> vertex % 6u & 1u) != 0u) == (side > 0.0) ? next : edge;
        is_far = (EXTRUDED >> vertex % 6u & 1u) != 0u;
        is_needed = side != light_facing(corner_at(triangle, 2u * next), corner_at(triangle, 2u * edge),
                                         corner_at(triangle, 2u * edge + 1u));
    } else {
        is_far = vertex >= 21u;
        corner = (side > 0.0) != is_far ? vertex % 3u : 2u - vertex % 3u;
        is_needed = CAPPED && (!is_far || has_far_cap());
    }
    vec3 position = corner_at(triangle, 2u * corner);
    precise vec4 clip = is_far ? far_cap_position(position) : near_cap_position(position);
    clip_zw = clip.zw;
    // The fragment shader sets the depth, so this z only has to stay clear of the near and far planes.
    gl_Position = is_needed && side != 0.0 ? vec4(clip.xy, 0.5 * clip.w, clip.w) : vec4(0.0, 0.0, 0.0, 1.0);
}
