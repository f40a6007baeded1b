#version 450
// The light that the neighbours who hide a point send to it.
#define SLICES 4
#define STEPS 10
#include "passes/occlusion/horizons.glsl"

layout(set = 3, binding = 2) uniform sampler2D radiance;

layout(location = 0) out vec4 neighbours;

vec4 occluder_at(ivec2 pixel, vec3 toward) {
    // The side that the camera sees says less about an occluder if it is not the side that faces this point.
    float facing = -dot(mat3(view.view_from_world) * texelFetch(normals, pixel, 0).xyz, toward);
    vec4 lit = texelFetch(radiance, pixel * textureSize(radiance, 0) / textureSize(depths, 0), 0);
    // A highlight is aimed at the camera, not at this point.
    return lit / max(max_component(lit.rgb) / 16.0, 1.0) * mix(0.25, 1.0, saturate(4.0 * facing));
}

void main() {
    neighbours = mean_occluder();
}
