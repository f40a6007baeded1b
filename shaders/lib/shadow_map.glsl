// Projects a shaded point into a shadow map, with its depth bias. Every bias is measured in texels, so that it holds
// at any scale of the scene.
#ifndef LIB_SHADOW_MAP
#define LIB_SHADOW_MAP
#include "interface/lighting.glsl"
#include "lib/math.glsl"

// Where n.l is below this empirical limit, the depth of the receiver's plane changes too fast to extrapolate.
const float MIN_RECEIVER_N_DOT_L = 0.25;

// A shaded point in light space, with its bias applied.
struct ShadowReceiver {
    ShadowMap map;
    bool is_perspective;
    bool is_cube;
    vec3 position;
    vec3 to_light;
    // The normal divided by n.l. Its dot product with an offset across the light's rays is how far the receiver's plane
    // recedes from the light over that offset.
    vec3 plane_gradient;
    // The width of a shadow map texel at the receiver, in world units.
    float texel_width;
};

// A point projected into a shadow map.
struct ShadowCoord {
    vec2 uv;
    float layer;
    float depth;
    // The linear distance from the light along the axis of the map, or of the cube face.
    float distance;
    // The depth gradient of the receiver's plane.
    vec2 depth_per_uv;
};

// Rotates a position and a direction into the space of the cube face that contains the position, and returns the face's
// index in the order +X, -X, +Y, -Y, +Z, -Z. Each face looks along its axis, and has the next axis, cyclically, as y.
float rotate_to_cube_face(inout vec3 position, inout vec3 direction) {
    vec3 magnitude = abs(position);
    float axis = magnitude.x >= max(magnitude.y, magnitude.z) ? 0.0 : magnitude.y >= magnitude.z ? 1.0 : 2.0;
    position = axis == 0.0 ? position.zyx : axis == 1.0 ? position.xzy : position.yxz;
    direction = axis == 0.0 ? direction.zyx : axis == 1.0 ? direction.xzy : direction.yxz;
    float side = position.z < 0.0 ? -1.0 : 1.0;
    position *= vec3(side, 1.0, -side);
    direction *= vec3(side, 1.0, -side);
    return 2.0 * axis + (side < 0.0 ? 1.0 : 0.0);
}

ShadowReceiver make_shadow_receiver(
    ShadowMap map, bool is_perspective, bool is_cube, vec3 world_position, vec3 world_normal
) {
    vec3 position = (map.light_from_world * vec4(world_position, 1.0)).xyz;
    vec3 normal = mat3(map.light_from_world) * world_normal;
    vec3 to_light = is_perspective ? -normalize_or_zero(position) : vec3(0.0, 0.0, 1.0);
    // The normal is flipped to the light's side, so that transmitted light is looked up from behind the surface.
    normal *= dot(normal, to_light) < 0.0 ? -1.0 : 1.0;
    float n_dot_l = max(dot(normal, to_light), MIN_RECEIVER_N_DOT_L);
    float perspective_scale = is_cube ? max_component(abs(position)) : is_perspective ? abs(position.z) : 1.0;
    float texel_width = perspective_scale / (min(abs(map.uv_scale.x), abs(map.uv_scale.y)) * map.size_texels);
    float slope = sqrt(saturate(1.0 - square(n_dot_l))) / n_dot_l;
    position += texel_width * (to_light * (map.bias.x + map.bias.y * slope) + normal * map.bias.z);
    // A slope-scaled bias also enables the receiver-plane depth bias for a filter's taps (Isidoro 2006).
    vec3 plane_gradient = map.bias.y > 0.0 ? normal / n_dot_l : to_light;
    return ShadowReceiver(map, is_perspective, is_cube, position, to_light, plane_gradient, texel_width);
}

// Projects a light-space position into the receiver's shadow map.
ShadowCoord project_to_shadow_map(ShadowReceiver receiver, vec3 position) {
    ShadowMap map = receiver.map;
    vec3 plane_gradient = receiver.plane_gradient;
    float layer = map.layer + (receiver.is_cube ? rotate_to_cube_face(position, plane_gradient) : 0.0);
    float distance = receiver.is_perspective ? max(-position.z, 1e-20) : -position.z;
    float inverse_w = receiver.is_perspective ? 1.0 / distance : 1.0;
    float depth =
        map.depth_from_distance.x * (receiver.is_perspective ? inverse_w : distance) + map.depth_from_distance.y;
    vec2 depth_slope = map.depth_from_distance.x * plane_gradient.xy
        / (receiver.is_perspective ? -max(length(position), 1e-20) : 1.0);
    vec2 uv = position.xy * inverse_w * map.uv_scale + map.uv_offset;
    return ShadowCoord(uv, layer, depth, distance, depth_slope / map.uv_scale);
}

// Projects a point near the receiver. `offset` is perpendicular to the light's rays, and the offset point is moved
// along them onto the receiver's plane.
ShadowCoord shadow_coord(ShadowReceiver receiver, vec3 offset) {
    float recession = dot(offset, receiver.plane_gradient);
    return project_to_shadow_map(receiver, receiver.position + offset - receiver.to_light * recession);
}

// Does the same for the long offsets of a wide filter. It follows the plane towards the light at up to 20 times the
// usual slope limit, or a surface at a grazing angle would shadow itself. It never follows the plane away from the
// light, since nothing beyond the receiver can shadow it.
ShadowCoord wide_shadow_coord(ShadowReceiver receiver, vec3 offset) {
    float rise = max(-dot(offset, receiver.plane_gradient), 0.0)
        / max(dot(receiver.plane_gradient, receiver.to_light), 0.05);
    return project_to_shadow_map(receiver, receiver.position + offset + receiver.to_light * rise);
}

// Converts a stored depth to the linear distance from the light.
float linearize_shadow_depth(ShadowMap map, bool is_perspective, float depth) {
    float scaled = (depth - map.depth_from_distance.y) / map.depth_from_distance.x;
    return is_perspective ? 1.0 / max(scaled, 1e-30) : scaled;
}

// Returns the distance from the point to the blocker that the map holds in front of it, or 0 if there is none.
float blocker_distance(sampler2DArray depths, ShadowReceiver receiver, ShadowCoord coord) {
    float depth = textureLod(depths, vec3(coord.uv, coord.layer), 0.0).r;
    return depth > max(coord.depth, 0.0)
        ? coord.distance - linearize_shadow_depth(receiver.map, receiver.is_perspective, depth)
        : 0.0;
}

// Takes one depth-comparison tap at `uv`, against the depth of the receiver's plane there.
float shadow_compare(sampler2DArrayShadow maps, ShadowCoord coord, vec2 uv) {
    // A receiver may lie beyond the map's far plane. Clamping puts it behind every caster, but keeps empty texels lit.
    float depth = max(coord.depth + dot(uv - coord.uv, coord.depth_per_uv), 0.0);
    return textureGrad(maps, vec4(uv, coord.layer, depth), vec2(0.0), vec2(0.0));
}

#endif
