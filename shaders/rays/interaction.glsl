// Turns a ray's hit into a SurfaceInteraction, with the same material model that the rasteriser uses.
#ifndef RAYS_INTERACTION
#define RAYS_INTERACTION
#include "interface/material.glsl"
#include "rays/traversal.glsl"

layout(set = 3, binding = 1) readonly buffer Materials { MaterialFactors at[]; } materials;
layout(set = 3, binding = 2) uniform sampler2DArray color_atlas;
layout(set = 3, binding = 3) uniform sampler2DArray data_atlas;

// The macros below read the material with this index and these MAPS bits. make_interaction sets both.
uint current_material;
uint current_maps;

// Samples one of the current material's textures from its atlas, in which it has a border of one texel. The table of
// records begins with the maps, MAP_COUNT for each material.
vec4 sample_atlas(uint slot, vec4 uvs) {
    Record record = record_at(current_material * MAP_COUNT + slot);
    mat4 map = as_floats(record);
    uint address = record.texels[2].w;
    float layer = float(record.texels[1].w);
    vec2 uv = select(has_any(address, ADDRESS_SECOND_UV), uvs.zw, uvs.xy);
    uv = vec3(uv, 1.0) * mat2x3(map[1].xyz, map[2].xyz);
    uv = mix(uv, fract(uv), notEqual(address & ADDRESS_REPEAT * uvec2(1u, 2u), uvec2(0u)));
    uv = mix(uv, 1.0 - abs(mod(uv, 2.0) - 1.0), notEqual(address & ADDRESS_MIRROR * uvec2(1u, 2u), uvec2(0u)));
    vec2 texel = clamp(uv * map[0].zw, vec2(-0.5), map[0].zw + 0.5);
    texel = map[0].xy + select(has_any(address, ADDRESS_NEAREST), floor(texel) + 0.5, texel);
    if (slot == MAP_BASE_COLOR || slot == MAP_EMISSIVE || slot == MAP_SPECULAR_COLOR || slot == MAP_SHEEN_COLOR
        || slot == MAP_DIFFUSE_TRANSMISSION_COLOR) {
        return textureLod(color_atlas, vec3(texel / vec2(textureSize(color_atlas, 0).xy), layer), 0.0);
    }
    return textureLod(data_atlas, vec3(texel / vec2(textureSize(data_atlas, 0).xy), layer), 0.0);
}

#define FACTORS materials.at[current_material]
#define HAS_MAP(slot) has_any(MAPS & current_maps, 1u << (slot))
#define SAMPLE_MAP_UNCHECKED(slot, uvs) sample_atlas(slot, uvs)
#define SAMPLE_MAP(slot, uvs) \
    ((MAPS & 1u << (slot)) != 0u ? mix(vec4(1.0), sample_atlas(slot, uvs), bvec4(HAS_MAP(slot))) : vec4(1.0))
#define WORLD_ORIGIN FACTORS.ray_scene_origin
#define TIME_SECONDS FACTORS.ray_seconds
#define PIXEL_FOOTPRINT(position) 0.0
#include "lib/material.glsl"

// This bounds the rounding error of a hit and of the next ray's test against the same surface, relative to their
// coordinates. It is about 17 times the machine epsilon of a float.
const float RELATIVE_POSITION_ERROR = 2e-6;

struct SurfaceInteraction {
    // Its alpha is the weight of the surface's own shading, whatever the alpha mode.
    Surface surface;
    // The weight of the light that comes from behind the surface, or for a mirror from the mirror direction.
    float pass_through_weight;
    // The MATERIAL_* flags of this surface's material.
    uint material_key;
    // The geometric normal, flipped to the side from which the ray came.
    vec3 geometric_normal;
    bool is_back_face;
    // How far along the geometric normal a new ray must start to avoid self-intersection.
    float ray_offset;
    // The offset from the flat triangle to the curved surface that its vertex normals describe. Shadow rays use it to
    // avoid the shadow terminator artefact (Hanika 2021).
    vec3 terminator_offset;
    // The pdf, per unit of area, with which emitter sampling picks this point.
    float emitter_area_pdf;
};

// MATERIAL_KEY is the union over all materials of the scene, so a feature that none of them has is compiled out.
#define HIT_MATERIAL(interaction, flags) (HAS_MATERIAL(flags) && has_any((interaction).material_key, flags))

// A point on a triangle or a sphere. It is in object space until transform_to_world is applied.
struct ShapePoint {
    vec3 position;
    vec3 geometric_normal;
    // An upper bound on the absolute coordinates from which the position was computed.
    vec3 magnitude;
    vec3 terminator_offset;
    // The columns are the normal, the tangent, both UV sets and the colour, as in a vertex record.
    mat4 attributes;
};

ShapePoint sphere_point(vec3 position) {
    vec3 n = normalize_or_zero(position);
    float ring_radius = length(n.xz);
    vec2 azimuth = select(ring_radius > 0.0, n.xz / ring_radius, vec2(0.0, 1.0));
    vec2 uv = vec2(0.5 + atan(azimuth.x, azimuth.y) / (2.0 * PI), atan(ring_radius, n.y) / PI);
    mat4 attributes = mat4(vec4(n, 0.0), vec4(azimuth.y, 0.0, -azimuth.x, 1.0), vec4(uv, uv), vec4(1.0));
    return ShapePoint(n, n, vec3(1.0), vec3(0.0), attributes);
}

// `coordinates` are unnormalised barycentrics.
ShapePoint triangle_point(uint reference, vec3 coordinates) {
    Record record = record_at(reference);
    mat4 triangle = as_floats(record);
    vec3 barycentrics = coordinates / (coordinates.x + coordinates.y + coordinates.z);
    // The position is interpolated along the edges, so that a coordinate which all vertices share stays exact.
    mat2x3 edges = mat2x3(triangle[1].xyz - triangle[0].xyz, triangle[2].xyz - triangle[0].xyz);
    vec3 position = triangle[0].xyz + edges * barycentrics.yz;
    ShapePoint point = ShapePoint(position, triangle[3].xyz, vec3(0.0), vec3(0.0), mat4(0.0));
    [[unroll]] for (int corner = 0; corner < 3; corner++) {
        mat4 vertex = as_floats(record_at(record.texels[corner].w));
        vec3 normal = vertex[0].xyz;
        point.attributes += barycentrics[corner] * vertex;
        point.magnitude = max(point.magnitude, abs(triangle[corner].xyz));
        point.terminator_offset += barycentrics[corner] * dot(triangle[corner].xyz - position, normal) * normal;
    }
    return point;
}

// Transforms a point by the rows of world_from_object, and returns the factor by which that scales area there.
float transform_to_world(inout ShapePoint point, mat3x4 rows) {
    mat3 linear = mat3(rows);
    mat3 cofactors = cofactor_matrix(linear);
    float handedness = dot(linear[0], cofactors[0]) < 0.0 ? -1.0 : 1.0;
    vec3 area_vector = point.geometric_normal * cofactors;
    point.position = vec4(point.position, 1.0) * rows;
    point.geometric_normal = normalize_or_zero(area_vector) * handedness;
    point.magnitude = vec4(point.magnitude, 1.0) * mat3x4(abs(rows[0]), abs(rows[1]), abs(rows[2]));
    point.terminator_offset = point.terminator_offset * linear;
    point.attributes[0].xyz = point.attributes[0].xyz * cofactors * handedness;
    point.attributes[1] = vec4(point.attributes[1].xyz * linear, point.attributes[1].w * handedness);
    return length(area_vector);
}

// `side` is 1 for a front face and -1 for a back face.
MeshPoint to_mesh_point(ShapePoint shape, bool has_tangent, float scale, float side) {
    vec3 normal = shape.attributes[0].xyz;
    vec4 tangent = shape.attributes[1];
    MeshPoint point;
    point.position = shape.position;
    point.uvs = shape.attributes[2];
    point.color = HAS_VERTEX(VERTEX_COLORS) ? shape.attributes[3] : vec4(1.0);
    point.scale = scale;
    point.normal = side * select(normal == vec3(0.0), shape.geometric_normal, normalize_or_zero(normal));
    mat3 frame = tangent_frame(point.normal);
    point.tangent = select(has_tangent, normalize_or_zero(tangent.xyz) * side, frame[0]);
    vec3 bitangent = cross(point.normal, point.tangent) * select(tangent.w < 0.0, -side, side);
    point.bitangent = select(has_tangent, bitangent, frame[1]);
    return point;
}

// A negative hit.t marks a point that was sampled on an emitter instead of being hit. It is seen from the ray's origin.
SurfaceInteraction make_interaction(Ray ray, Hit hit) {
    bool is_sphere = HAS_TRACE(TRACE_SPHERES) && has_any(hit.reference, REF_SPHERE);
    ShapePoint shape = is_sphere ? sphere_point(hit.coordinates) : triangle_point(hit.reference, hit.coordinates);
    Record object_record = record_at(hit.object);
    mat4 object = as_floats(object_record);
    uvec4 object_words = object_record.texels[3];
    // A triangle that is not part of an instance is in world space already.
    float area_scale = HAS_TRACE(TRACE_INSTANCES) && has_any(object_words.y, OBJECT_IS_INSTANCE)
        ? transform_to_world(shape, mat3x4(object))
        : 1.0;
    float scale = HAS_MATERIAL(MATERIAL_VOLUME) ? pow(max(abs(determinant(mat3(object))), 1e-36), 1.0 / 3.0) : 1.0;
    if (!is_sphere && hit.t >= 0.0) {
        // On a very large triangle the ray gives a more accurate position than the barycentrics do, once that
        // position is projected onto the triangle's plane.
        vec3 on_ray = ray.origin + hit.t * ray.direction;
        shape.position = on_ray - shape.geometric_normal * dot(on_ray - shape.position, shape.geometric_normal);
    }

    SurfaceInteraction interaction;
    interaction.material_key = object_words.x;
    current_maps = object_words.y;
    current_material = object_words.z % MAX_RECORDS;
    interaction.emitter_area_pdf = object[3].w / area_scale;
    vec3 incoming = select(hit.t < 0.0, shape.position - ray.origin, ray.direction);
    interaction.is_back_face = dot(shape.geometric_normal, incoming) > 0.0;
    interaction.geometric_normal = shape.geometric_normal * (interaction.is_back_face ? -1.0 : 1.0);
    // The second term is the part of the ray's own error that remains after the projection onto the plane.
    interaction.ray_offset = RELATIVE_POSITION_ERROR
        * (dot(abs(shape.geometric_normal), shape.magnitude) + RELATIVE_POSITION_ERROR * abs(hit.t));
#ifdef RAY_QUERY
    // A device finds t from the vertices and not from the plane, so its error grows with every coordinate.
    interaction.ray_offset += 0.25 * RELATIVE_POSITION_ERROR * max_component(shape.magnitude);
#endif
    interaction.terminator_offset =
        select(dot(shape.terminator_offset, interaction.geometric_normal) > 0.0, shape.terminator_offset, vec3(0.0));

    bool has_tangent = has_any(current_maps, OBJECT_HAS_TANGENTS);
    float side = interaction.is_back_face ? -1.0 : 1.0;
    Surface surface = evaluate_material(to_mesh_point(shape, has_tangent, scale, side));
    bool is_discarded = HIT_MATERIAL(interaction, MATERIAL_ALPHA_MASK) && !passes_alpha_test(surface.alpha)
        || HAS_GEOMETRY(GEOMETRY_CLIPPED) && has_any(current_maps, OBJECT_IS_CLIPPED) && is_clipped(surface.position);
    // The x component weights the surface's own shading, and y the light that passes through.
    vec2 weights = vec2(1.0, 0.0);
    if (HIT_MATERIAL(interaction, MATERIAL_ALPHA_BLEND)) {
        weights = vec2(mix(1.0, surface.alpha, FACTORS.blend_weights.x), 1.0 - surface.alpha * FACTORS.blend_weights.y);
    }
    if (HIT_MATERIAL(interaction, MATERIAL_MIRROR)) weights = vec2(1.0 - FACTORS.mirror, FACTORS.mirror);
    if (is_discarded) {
        weights = vec2(0.0, 1.0);
        interaction.material_key &= ~MATERIAL_MIRROR;
    }
    surface.alpha = weights.x;
    interaction.pass_through_weight = weights.y;
    if (!HIT_MATERIAL(interaction, MATERIAL_TRANSMISSION)) surface.transmission = 0.0;
    if (interaction.is_back_face && has_any(hit.reference, REF_ONE_SIDED)) surface.emissive = vec3(0.0);
    interaction.surface = surface;
    return interaction;
}

// Returns the origin for a ray that leaves in `direction`, offset to that side of the surface.
vec3 offset_ray_origin(SurfaceInteraction interaction, vec3 direction) {
    vec3 n = interaction.geometric_normal;
    float offset = select(dot(direction, n) < 0.0, -interaction.ray_offset, interaction.ray_offset);
    return interaction.surface.position + n * offset;
}

#endif
