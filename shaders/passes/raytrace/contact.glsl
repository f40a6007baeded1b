// From a hit to the surface there, by the rasteriser's own material model.
#ifndef RAYTRACE_CONTACT
#define RAYTRACE_CONTACT
#include "interface/material.glsl"
#include "passes/raytrace/traverse.glsl"

layout(set = 3, binding = 1) readonly buffer Materials { MaterialFactors at[]; } materials;
layout(set = 3, binding = 2) uniform sampler2DArray color_atlas;
layout(set = 3, binding = 3) uniform sampler2DArray data_atlas;

// The material that the macros below read.
uint current_material;
uint current_maps;

// The table begins with the maps, MAP_COUNT to a material. Each has a border of one texel in its atlas.
vec4 read_map(uint slot, vec4 uvs) {
    mat4 map = record_at(current_material * MAP_COUNT + slot);
    uint address = whole(map[2].w);
    vec2 uv = vec3(has_any(address, ADDRESS_SECOND_UV) ? uvs.zw : uvs.xy, 1.0) * mat2x3(map[1].xyz, map[2].xyz);
    uv = mix(uv, fract(uv), notEqual(address & ADDRESS_REPEAT * uvec2(1u, 2u), uvec2(0u)));
    uv = mix(uv, 1.0 - abs(mod(uv, 2.0) - 1.0), notEqual(address & ADDRESS_MIRROR * uvec2(1u, 2u), uvec2(0u)));
    vec2 texel = clamp(uv * map[0].zw, vec2(-0.5), map[0].zw + 0.5);
    texel = map[0].xy + (has_any(address, ADDRESS_NEAREST) ? floor(texel) + 0.5 : texel);
    if (slot == MAP_BASE_COLOR || slot == MAP_EMISSIVE || slot == MAP_SPECULAR_COLOR || slot == MAP_SHEEN_COLOR) {
        return textureLod(color_atlas, vec3(texel / vec2(textureSize(color_atlas, 0).xy), map[1].w), 0.0);
    }
    return textureLod(data_atlas, vec3(texel / vec2(textureSize(data_atlas, 0).xy), map[1].w), 0.0);
}

#define FACTORS materials.at[current_material]
#define HAS_MAP(slot) has_any(MAPS & current_maps, 1u << (slot))
#define TEXEL(slot, uvs) read_map(slot, uvs)
#define MAP(slot, uvs) (has_any(MAPS, 1u << (slot)) && HAS_MAP(slot) ? read_map(slot, uvs) : vec4(1.0))
#define ORIGIN FACTORS.traced_origin
#define SECONDS FACTORS.traced_seconds
#define FOOTPRINT(position) 0.0
#include "lib/material.glsl"

const uint SEE_THROUGH = FEATURE_ALPHA_MASK | FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION | FEATURE_CLIPPED;
// What can send the recursive tracer two ways at once.
const uint BRANCHING = FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION | FEATURE_MIRROR;
// Bounds the rounding of a hit and of the next ray's test against the same surface, relative to their coordinates.
const float ROUNDING = 2e-6;

struct Contact {
    // Its alpha is the weight of its own light, whatever the alpha mode.
    Surface surface;
    // The weight of the light from behind it, or in a mirror from the mirror direction.
    float passing;
    uint features;
    // The true normal, on the side that is seen.
    vec3 face;
    bool is_back;
    // How far along `face` a ray must start so as not to hit the same place.
    float margin;
    // From a flat triangle to the curved surface that its normals describe (Hanika 2021).
    vec3 bulge;
    // The density, per unit of area, with which emitter sampling picks this point.
    float emitter_density;
};

#define IS(contact, feature) (HAS(feature) && has_any((contact).features, feature))

// A point of a shape, in its object's space.
struct ShapePoint {
    vec3 position;
    vec3 face;
    // Bounds the coordinates that the position came from.
    vec3 magnitude;
    vec3 bulge;
    // As in a vertex record.
    mat4 attributes;
};

ShapePoint sphere_point(vec3 place) {
    vec3 n = unit(place);
    float ring = length(n.xz);
    vec2 around = ring > 0.0 ? n.xz / ring : vec2(0.0, 1.0);
    vec2 uv = vec2(0.5 + atan(around.x, around.y) / (2.0 * PI), atan(ring, n.y) / PI);
    return ShapePoint(n, n, vec3(1.0), vec3(0.0), mat4(vec4(n, 0.0), vec4(around.y, 0.0, -around.x, 1.0), vec4(uv, uv), vec4(1.0)));
}

ShapePoint triangle_point(uint reference, vec3 place) {
    mat4 triangle = record_at(reference);
    vec3 weights = place / (place.x + place.y + place.z);
    // Along the edges, so that a coordinate which the corners share stays exact.
    vec3 position = triangle[0].xyz + mat2x3(triangle[1].xyz - triangle[0].xyz, triangle[2].xyz - triangle[0].xyz) * weights.yz;
    ShapePoint point = ShapePoint(position, triangle[3].xyz, vec3(0.0), vec3(0.0), mat4(0.0));
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        mat4 vertex = record_at(whole(triangle[corner].w));
        point.attributes += weights[corner] * vertex;
        point.magnitude = max(point.magnitude, abs(triangle[corner].xyz));
        point.bulge += weights[corner] * dot(triangle[corner].xyz - position, vertex[0].xyz) * vertex[0].xyz;
    }
    return point;
}

// Returns how much the transform stretches area there.
float place_in_world(inout ShapePoint point, mat3x4 rows) {
    mat3 linear = mat3(rows);
    mat3 cofactors = cofactors_of(linear);
    float handedness = dot(linear[0], cofactors[0]) < 0.0 ? -1.0 : 1.0;
    vec3 area = point.face * cofactors;
    point.position = vec4(point.position, 1.0) * rows;
    point.face = unit(area) * handedness;
    point.magnitude = vec4(point.magnitude, 1.0) * mat3x4(abs(rows[0]), abs(rows[1]), abs(rows[2]));
    point.bulge = point.bulge * linear;
    point.attributes[0].xyz = point.attributes[0].xyz * cofactors * handedness;
    point.attributes[1] = vec4(point.attributes[1].xyz * linear, point.attributes[1].w * handedness);
    return length(area);
}

MeshPoint mesh_point_of(ShapePoint shape, uint features, float scale, float side) {
    MeshPoint point;
    point.position = shape.position;
    point.uvs = shape.attributes[2];
    point.color = HAS(FEATURE_COLORS) ? shape.attributes[3] : vec4(1.0);
    point.scale = scale;
    point.normal = side * (shape.attributes[0].xyz == vec3(0.0) ? shape.face : unit(shape.attributes[0].xyz));
    mat3 frame = frame_around(point.normal);
    bool has_tangent = has_any(features, FEATURE_TANGENTS);
    point.tangent = has_tangent ? unit(shape.attributes[1].xyz) * side : frame[0];
    point.bitangent = has_tangent ? cross(point.normal, point.tangent) * (shape.attributes[1].w < 0.0 ? -side : side) : frame[1];
    return point;
}

// A hit at a negative distance is a point that was picked rather than found, and is seen from the ray's origin.
Contact contact_at(Ray ray, Hit hit) {
    bool is_sphere = TRACES(TRACE_SPHERES) && has_any(hit.reference, REFERS_TO_SPHERE);
    ShapePoint shape = is_sphere ? sphere_point(hit.place) : triangle_point(hit.reference, hit.place);
    mat4 object = record_at(hit.object);
    // A triangle that is not part of an instance is in world space already.
    float stretch = TRACES(TRACE_INSTANCES) && has_any(whole(object[3].y), OBJECT_IS_INSTANCE) ? place_in_world(shape, mat3x4(object)) : 1.0;
    float scale = HAS(FEATURE_VOLUME) ? pow(max(abs(determinant(mat3(object))), 1e-36), 1.0 / 3.0) : 1.0;
    if (!is_sphere && hit.distance >= 0.0) {
        // On a vast triangle the ray knows the place better than the weights do, and the plane knows the height.
        vec3 along = ray.origin + hit.distance * ray.direction;
        shape.position = along - shape.face * dot(along - shape.position, shape.face);
    }
    Contact contact;
    contact.features = whole(object[3].x);
    current_maps = whole(object[3].y);
    current_material = whole(object[3].z);
    contact.emitter_density = object[3].w / stretch;
    contact.is_back = dot(shape.face, hit.distance < 0.0 ? shape.position - ray.origin : ray.direction) > 0.0;
    contact.face = contact.is_back ? -shape.face : shape.face;
    // The second term is what the step onto the plane leaves of the ray's own error.
    contact.margin = ROUNDING * (dot(abs(shape.face), shape.magnitude) + ROUNDING * abs(hit.distance));
    contact.bulge = dot(shape.bulge, contact.face) > 0.0 ? shape.bulge : vec3(0.0);

    Surface surface = surface_at(mesh_point_of(shape, contact.features, scale, contact.is_back ? -1.0 : 1.0));
    bool is_absent = IS(contact, FEATURE_ALPHA_MASK) && !passes_alpha_test(surface.alpha) || IS(contact, FEATURE_CLIPPED) && is_cut_away(surface.position);
    vec2 weights = vec2(1.0, 0.0);
    if (IS(contact, FEATURE_ALPHA_BLEND)) weights = vec2(mix(1.0, surface.alpha, FACTORS.blend_weights.x), 1.0 - surface.alpha * FACTORS.blend_weights.y);
    if (IS(contact, FEATURE_MIRROR)) weights = vec2(1.0 - FACTORS.mirror, FACTORS.mirror);
    if (is_absent) {
        weights = vec2(0.0, 1.0);
        contact.features &= ~FEATURE_MIRROR;
    }
    surface.alpha = weights.x;
    contact.passing = weights.y;
    if (!IS(contact, FEATURE_TRANSMISSION)) surface.transmission = 0.0;
    if (contact.is_back && has_any(hit.reference, REFERS_TO_ONE_SIDED)) surface.emissive = vec3(0.0);
    contact.surface = surface;
    return contact;
}

// Where a ray in this direction starts.
vec3 departure(Contact contact, vec3 direction) {
    return contact.surface.position + contact.face * (dot(direction, contact.face) < 0.0 ? -contact.margin : contact.margin);
}

#endif
