// The common part of every fragment shader that draws meshes. It turns the varyings into a Surface.
#include "interface/geometry_key.glsl"
#include "interface/material_set.glsl"
#include "interface/surface.glsl"
#include "interface/vertex_key.glsl"
#include "interface/view.glsl"

#define WORLD_ORIGIN view.origin
#define TIME_SECONDS view.seconds
#define PIXEL_FOOTPRINT(position) length(fwidth(position))
#include "lib/material.glsl"
#include "lib/parallax.glsl"

#define VARYING in
#include "interface/mesh_varyings.glsl"

// Returns the triangle's geometric normal. It faces the viewer, whatever the winding.
vec3 geometric_normal_from_derivatives(vec3 position) {
    return normalize_or_zero(cross(normalize_or_zero(dFdy(position)), normalize_or_zero(dFdx(position))));
}

// Returns the normal of the displaced surface, from the surface gradient of the height map (Mikkelsen 2010).
// Displacement is along `n`, so the cross products with `n` remove it from the derivatives of the position.
vec3 displaced_normal(MeshPoint point, vec3 n) {
    vec2 slope_per_uv = height_slope(point.uvs) * FACTORS.displacement;
    vec2 uv = USES_SECOND_UV(MAP_HEIGHT) ? point.uvs.zw : point.uvs.xy;
    vec3 across_y = cross(dFdy(point.position), n);
    vec3 across_x = cross(n, dFdx(point.position));
    float area = dot(dFdx(point.position), across_y);
    vec3 gradient = dot(slope_per_uv, dFdx(uv)) * across_y + dot(slope_per_uv, dFdy(uv)) * across_x;
    return area == 0.0 ? n : normalize_or_zero(n - gradient / area);
}

MeshPoint fragment_mesh_point() {
    MeshPoint point;
    point.position = HAS_MATERIAL(MATERIAL_UNLIT) && !HAS_GEOMETRY(GEOMETRY_CLIPPED) ? vec3(0.0) : varying_position;
    point.uvs = MAPS != 0u ? varying_uvs : vec4(0.0);
    // Multisampling shades pixel centres that lie outside the triangle, where extrapolated colours overshoot.
    point.color = HAS_VERTEX(VERTEX_COLORS) ? saturate(varying_color) : vec4(1.0);
    point.scale = HAS_MATERIAL(MATERIAL_VOLUME) ? varying_scale : 1.0;

    float side = gl_FrontFacing ? 1.0 : -1.0;
    if (HAS_VERTEX(VERTEX_NORMALS)) point.normal = normalize_or_zero(varying_normal) * side;
    else point.normal = geometric_normal_from_derivatives(point.position);
    if (HAS_GEOMETRY(GEOMETRY_DISPLACED) && !HAS_MATERIAL(MATERIAL_UNLIT)) {
        point.normal = displaced_normal(point, point.normal * side) * side;
    }
    if (HAS_VERTEX(VERTEX_TANGENTS)) {
        point.tangent = normalize_or_zero(varying_tangent.xyz) * side;
        if (HAS_GEOMETRY(GEOMETRY_DISPLACED)) {
            point.tangent = normalize_or_zero(point.tangent - point.normal * dot(point.tangent, point.normal));
        }
        point.bitangent = cross(point.normal, point.tangent) * (varying_tangent.w < 0.0 ? -side : side);
    } else {
        mat3 frame = tangent_frame(point.normal);
        point.tangent = frame[0];
        point.bitangent = frame[1];
    }
    if (HAS_MATERIAL(MATERIAL_PARALLAX)) point.uvs += parallax_offset(point, direction_to_viewer(point.position)).xyxy;
    return point;
}

// Evaluates the material, and discards the fragment if it fails the alpha test or is clipped. Every texture is read
// before the discard, so that the other fragments of the quad keep their derivatives.
Surface fragment_surface() {
    Surface surface = evaluate_material(fragment_mesh_point());
    if (HAS_MATERIAL(MATERIAL_ALPHA_MASK) && !passes_alpha_test(surface.alpha)) discard;
    if (HAS_GEOMETRY(GEOMETRY_CLIPPED)
        && (is_clipped(surface.position) || dot(view.clip_plane, vec4(surface.position, 1.0)) < 0.0)) {
        discard;
    }
    if (!HAS_MATERIAL(MATERIAL_ALPHA_BLEND)) surface.alpha = 1.0;
    return surface;
}
