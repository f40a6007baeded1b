#version 450
// One bounce of screen-space indirect light. It integrates the radiance of the occluders that the GTAO search finds.
#define SLICE_COUNT 4
#define STEP_COUNT 10
#include "passes/ambient_occlusion/gtao.glsl"

layout(set = 3, binding = 2) uniform sampler2D radiance;

layout(location = 0) out vec4 occluder_radiance;

// Brighter pixels are mostly highlights, which point at the camera and not at the shaded point. The limit is empirical.
const float MAX_OCCLUDER_RADIANCE = 16.0;
// If an occluder's visible side faces away from the shaded point, its radiance is weak evidence of what the point
// receives. Its weight then falls to this empirical value.
const float BACK_FACING_CONFIDENCE = 0.25;

vec4 occluder_value(ivec2 pixel, vec3 direction) {
    float facing = -dot(mat3(view.view_from_world) * texelFetch(normals, pixel, 0).xyz, direction);
    vec4 color = texelFetch(radiance, pixel * textureSize(radiance, 0) / textureSize(depths, 0), 0);
    vec4 clamped = color / max(max_component(color.rgb) / MAX_OCCLUDER_RADIANCE, 1.0);
    // The confidence is full from a cosine of 1/4 upwards.
    return clamped * mix(BACK_FACING_CONFIDENCE, 1.0, saturate(4.0 * facing));
}

void main() {
    occluder_radiance = integrate_occluders();
}
