// Looking a point up in a shadow map. Every bias is measured in texels, so it holds at any scale.
#ifndef LIB_SHADOW_MAP
#define LIB_SHADOW_MAP
#include "interface/lighting.glsl"
#include "lib/math.glsl"

// At a flatter angle than this cosine a plane's depth changes too fast to extrapolate.
const float LEAST_RECEIVER_COSINE = 0.25;

// A point in a light's space, with its bias applied.
struct Receiver {
    ShadowMap map;
    bool perspective;
    bool cube;
    vec3 position;
    vec3 toward_light;
    // The surface's normal, scaled so that a step aside times this is how far the surface falls away from the light.
    vec3 tilt;
    float texel_width;
};

// Where a point lands in the map.
struct MapPoint {
    vec2 uv;
    float layer;
    float depth;
    // Along the axis of the map, or of the cube's face.
    float distance;
    vec2 depth_per_uv;
};

// Turns a point and a direction into the space of the cube face that sees the point: +X, -X, +Y, -Y, +Z, -Z. Each face
// looks along its axis, and has the next axis in the cycle as its y.
float turn_to_cube_face(inout vec3 position, inout vec3 direction) {
    vec3 size = abs(position);
    float axis = size.x >= max(size.y, size.z) ? 0.0 : size.y >= size.z ? 1.0 : 2.0;
    position = axis == 0.0 ? position.zyx : axis == 1.0 ? position.xzy : position.yxz;
    direction = axis == 0.0 ? direction.zyx : axis == 1.0 ? direction.xzy : direction.yxz;
    float side = position.z < 0.0 ? -1.0 : 1.0;
    position *= vec3(side, 1.0, -side);
    direction *= vec3(side, 1.0, -side);
    return 2.0 * axis + (side < 0.0 ? 1.0 : 0.0);
}

Receiver receiver_in(ShadowMap map, bool perspective, bool cube, vec3 world_position, vec3 world_normal) {
    vec3 position = (map.light_from_world * vec4(world_position, 1.0)).xyz;
    vec3 normal = mat3(map.light_from_world) * world_normal;
    vec3 toward_light = perspective ? -unit(position) : vec3(0.0, 0.0, 1.0);
    // Light that comes through the surface is looked up from its far side.
    normal *= dot(normal, toward_light) < 0.0 ? -1.0 : 1.0;
    float cosine = max(dot(normal, toward_light), LEAST_RECEIVER_COSINE);
    float spread = cube ? max_component(abs(position)) : perspective ? abs(position.z) : 1.0;
    float texel_width = spread / (min(abs(map.uv_scale.x), abs(map.uv_scale.y)) * map.size_texels);
    float tangent = sqrt(saturate(1.0 - square(cosine))) / cosine;
    position += texel_width * (toward_light * (map.bias.x + map.bias.y * tangent) + normal * map.bias.z);
    // A slope bias also makes a filter's taps follow the receiver's own plane (Isidoro 2006).
    return Receiver(map, perspective, cube, position, toward_light, map.bias.y > 0.0 ? normal / cosine : toward_light, texel_width);
}

MapPoint map_point_at(Receiver receiver, vec3 position) {
    ShadowMap map = receiver.map;
    vec3 tilt = receiver.tilt;
    float layer = map.layer + (receiver.cube ? turn_to_cube_face(position, tilt) : 0.0);
    float distance = receiver.perspective ? max(-position.z, 1e-20) : -position.z;
    float shrink = receiver.perspective ? 1.0 / distance : 1.0;
    float depth = map.depth_from_distance.x * (receiver.perspective ? shrink : distance) + map.depth_from_distance.y;
    vec2 slope = map.depth_from_distance.x * tilt.xy / (receiver.perspective ? -max(length(position), 1e-20) : 1.0);
    return MapPoint(position.xy * shrink * map.uv_scale + map.uv_offset, layer, depth, distance, slope / map.uv_scale);
}

// `aside` is a step across the light's rays, which is then slid onto the receiver's plane.
MapPoint map_point(Receiver receiver, vec3 aside) {
    return map_point_at(receiver, receiver.position + aside - receiver.toward_light * dot(aside, receiver.tilt));
}

// For a long step. It follows the plane toward the light however steep that is, or a grazed surface would shadow
// itself, and never away from it, since nothing farther than the point can shadow it.
MapPoint far_map_point(Receiver receiver, vec3 aside) {
    float rise = max(-dot(aside, receiver.tilt), 0.0) / max(dot(receiver.tilt, receiver.toward_light), 0.05);
    return map_point_at(receiver, receiver.position + aside + receiver.toward_light * rise);
}

float distance_of_depth(ShadowMap map, bool perspective, float depth) {
    float scaled = (depth - map.depth_from_distance.y) / map.depth_from_distance.x;
    return perspective ? 1.0 / max(scaled, 1e-30) : scaled;
}

// How far before the point the nearest caster is; 0 if there is none.
float caster_gap(sampler2DArray depths, Receiver receiver, MapPoint point) {
    float depth = textureLod(depths, vec3(point.uv, point.layer), 0.0).r;
    return depth > max(point.depth, 0.0) ? point.distance - distance_of_depth(receiver.map, receiver.perspective, depth) : 0.0;
}

float lit_at(sampler2DArrayShadow maps, MapPoint point, vec2 uv) {
    // A receiver may lie beyond the casters' range of depths; it is then behind every caster, but not behind the void.
    float depth = max(point.depth + dot(uv - point.uv, point.depth_per_uv), 0.0);
    return textureGrad(maps, vec4(uv, point.layer, depth), vec2(0.0), vec2(0.0));
}

#endif
