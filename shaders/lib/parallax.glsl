// Moves texture coordinates to where the view ray meets a height field that lies just under the surface. The
// silhouette stays flat.
#ifndef LIB_PARALLAX
#define LIB_PARALLAX
#include "interface/material_set.glsl"
#include "interface/surface.glsl"
#include "lib/math.glsl"

const int PARALLAX_STEPS = 24;

// From 0 at the surface to 1 at the deepest. The gradients are passed in because a loop has none of its own.
float depth_at(vec2 uv, mat2 gradients) {
    return 1.0 - textureGrad(maps[MAP_HEIGHT], map_uv(MAP_HEIGHT, uv.xyxy), gradients[0], gradients[1]).r;
}

vec2 parallax_shift(MeshPoint point, vec3 v) {
    vec2 uv = point.uvs.xy;
    mat2 gradients = mat2(dFdx(map_uv(MAP_HEIGHT, uv.xyxy)), dFdy(map_uv(MAP_HEIGHT, uv.xyxy)));
    // How far the ray moves on its way to the greatest depth. The cap keeps grazing rays from swimming.
    vec2 ray = vec2(-dot(v, point.tangent), dot(v, point.bitangent)) * FACTORS.height_depth / max(dot(v, point.normal), 0.15);
    float gap = depth_at(uv, gradients);
    // One step, as if the field were level here (Kaneko et al. 2001).
    if (!HAS(FEATURE_PARALLAX_OCCLUSION)) return ray * gap;

    // March until the ray is under the field, then take the crossing of the last step (Tatarchuk 2006).
    float depth = 0.0;
    float last_gap = gap;
    for (int step = 0; step < PARALLAX_STEPS && gap > 0.0; step++) {
        depth += 1.0 / float(PARALLAX_STEPS);
        last_gap = gap;
        gap = depth_at(uv + ray * depth, gradients) - depth;
    }
    return ray * (depth + min(gap, 0.0) / max(last_gap - gap, 1e-6) / float(PARALLAX_STEPS));
}

#endif
