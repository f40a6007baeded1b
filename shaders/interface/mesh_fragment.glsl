// The start of every fragment stage that draws meshes.
#include "interface/material_set.glsl"
#include "interface/surface.glsl"
#include "interface/view.glsl"

#define ORIGIN view.origin
#define SECONDS view.seconds
#define FOOTPRINT(position) length(fwidth(position))
#include "lib/material.glsl"
#include "lib/parallax.glsl"

#define VARYING in
#include "interface/mesh_varyings.glsl"

// Toward the viewer, whichever way the triangle winds.
vec3 face_normal(vec3 position) {
    return unit(cross(unit(dFdy(position)), unit(dFdx(position))));
}

// The normal of the displaced surface, from the height map's slope (Mikkelsen 2010). Displacement is along `n`, so
// without their parts along it the position's derivatives are the plain surface's.
vec3 displaced_normal(MeshPoint point, vec3 n) {
    vec2 slope_per_uv = height_slope(point.uvs) * FACTORS.displacement;
    vec2 uv = READS(1u << MAP_HEIGHT) ? point.uvs.zw : point.uvs.xy;
    vec3 across_y = cross(dFdy(point.position), n), across_x = cross(n, dFdx(point.position));
    float area = dot(dFdx(point.position), across_y);
    vec3 gradient = dot(slope_per_uv, dFdx(uv)) * across_y + dot(slope_per_uv, dFdy(uv)) * across_x;
    return area == 0.0 ? n : unit(n - gradient / area);
}

MeshPoint mesh_point() {
    MeshPoint point;
    point.position = HAS(FEATURE_UNLIT) && !HAS(FEATURE_CLIPPED) ? vec3(0.0) : varying_position;
    point.uvs = MAPS != 0u ? varying_uvs : vec4(0.0);
    // Multisampling shades pixel centres that lie outside the triangle, where colours overshoot.
    point.color = HAS(FEATURE_COLORS) ? saturate(varying_color) : vec4(1.0);
    point.scale = HAS(FEATURE_VOLUME) ? varying_scale : 1.0;

    float side = gl_FrontFacing ? 1.0 : -1.0;
    if (HAS(FEATURE_NORMALS)) point.normal = unit(varying_normal) * side;
    else point.normal = face_normal(point.position);
    if (HAS(FEATURE_DISPLACED) && !HAS(FEATURE_UNLIT)) point.normal = displaced_normal(point, point.normal * side) * side;
    if (HAS(FEATURE_TANGENTS)) {
        point.tangent = unit(varying_tangent.xyz) * side;
        if (HAS(FEATURE_DISPLACED)) point.tangent = unit(point.tangent - point.normal * dot(point.tangent, point.normal));
        point.bitangent = cross(point.normal, point.tangent) * (varying_tangent.w < 0.0 ? -side : side);
    } else {
        mat3 frame = frame_around(point.normal);
        point.tangent = frame[0];
        point.bitangent = frame[1];
    }
    if (HAS(FEATURE_PARALLAX)) point.uvs += parallax_shift(point, toward_viewer(point.position)).xyxy;
    return point;
}

// Every texture is read before the fragment may be discarded, so that its neighbours keep their derivatives.
Surface fragment_surface() {
    Surface surface = surface_at(mesh_point());
    if (HAS(FEATURE_ALPHA_MASK) && !passes_alpha_test(surface.alpha)) discard;
    if (HAS(FEATURE_CLIPPED) && (is_cut_away(surface.position) || dot(view.clip_plane, vec4(surface.position, 1.0)) < 0.0)) discard;
    if (!HAS(FEATURE_ALPHA_BLEND)) surface.alpha = 1.0;
    return surface;
}
