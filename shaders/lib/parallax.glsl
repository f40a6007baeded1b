// Parallax mapping and parallax occlusion mapping. Both move the texture coordinates to where the view ray meets a
// height field just under the surface. The silhouette stays flat.
#ifndef LIB_PARALLAX
#define LIB_PARALLAX
#include "interface/material_set.glsl"
#include "interface/surface.glsl"
#include "lib/math.glsl"

const int PARALLAX_STEPS = 24;
// This empirical limit on n.v bounds the offset at grazing angles, where the texture would otherwise swim.
const float PARALLAX_MIN_N_DOT_V = 0.15;

// Returns 0 at the surface and 1 at the greatest depth. The gradients are explicit, because implicit derivatives are
// undefined in a divergent loop.
float height_field_depth(vec2 uv, mat2 gradients) {
    return 1.0 - textureGrad(MAP(MAP_HEIGHT), map_uv(MAP_HEIGHT, uv.xyxy), gradients[0], gradients[1]).r;
}

// Returns the offset to add to the texture coordinates.
vec2 parallax_offset(MeshPoint point, vec3 v) {
    vec2 uv = point.uvs.xy;
    mat2 gradients = mat2(dFdx(map_uv(MAP_HEIGHT, uv.xyxy)), dFdy(map_uv(MAP_HEIGHT, uv.xyxy)));
    // This is how far the ray moves in UV space before it reaches the greatest depth.
    vec2 max_offset = vec2(-dot(v, point.tangent), dot(v, point.bitangent)) * FACTORS.height_depth
        / max(dot(v, point.normal), PARALLAX_MIN_N_DOT_V);
    float gap = height_field_depth(uv, gradients);
    // Plain parallax mapping takes one step, as if the height field were level here (Kaneko et al. 2001).
    if (!HAS_MATERIAL(MATERIAL_PARALLAX_OCCLUSION)) return max_offset * gap;

    // March until the ray is under the height field, then interpolate within the last step (Tatarchuk 2006).
    float depth = 0.0;
    float previous_gap = gap;
    for (int step = 0; step < PARALLAX_STEPS && gap > 0.0; step++) {
        depth += 1.0 / float(PARALLAX_STEPS);
        previous_gap = gap;
        gap = height_field_depth(uv + max_offset * depth, gradients) - depth;
    }
    return max_offset * (depth + min(gap, 0.0) / max(previous_gap - gap, 1e-6) / float(PARALLAX_STEPS));
}

#endif
