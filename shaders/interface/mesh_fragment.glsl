// The start of every fragment stage that draws meshes.
#include "interface/material_set.glsl"
#include "interface/surface.glsl"
#include "interface/view.glsl"
#include "lib/material.glsl"
#include "lib/parallax.glsl"

#define VARYING in
#include "interface/mesh_varyings.glsl"

// Toward the viewer, whichever way the triangle winds.
vec3 face_normal(vec3 position) {
    return unit(cross(unit(dFdy(position)), unit(dFdx(position))));
}

MeshPoint mesh_point() {
    MeshPoint point;
    point.position = HAS(FEATURE_UNLIT) ? vec3(0.0) : varying_position;
    point.uvs = MAPS != 0u ? varying_uvs : vec4(0.0);
    // Multisampling shades pixel centres that lie outside the triangle, where colours overshoot.
    point.color = HAS(FEATURE_COLORS) ? saturate(varying_color) : vec4(1.0);
    point.scale = HAS(FEATURE_VOLUME) ? varying_scale : 1.0;

    float side = gl_FrontFacing ? 1.0 : -1.0;
    if (HAS(FEATURE_NORMALS)) point.normal = unit(varying_normal) * side;
    else point.normal = face_normal(point.position);
    if (HAS(FEATURE_TANGENTS)) {
        point.tangent = unit(varying_tangent.xyz) * side;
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
    if (HAS(FEATURE_ALPHA_MASK) && surface.alpha < FACTORS.alpha_cutoff) discard;
    if (!HAS(FEATURE_ALPHA_BLEND)) surface.alpha = 1.0;
    return surface;
}
