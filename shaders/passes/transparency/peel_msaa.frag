#version 450
// Like peel.frag, for one sample of a multisampled target.
#include "interface/mesh_fragment.glsl"
#include "passes/transparency/sample_depth.glsl"

layout(set = 3, binding = 0) uniform sampler2DMS last_layer;

layout(push_constant) uniform Push {
    float depth_step;
    uint sample_index;
    // This is set if last_layer is the opaque surfaces' depth.
    uint is_first_layer;
};

void main() {
    float depth = sample_depths(depth_step)[sample_index];
    // The opaque depth comes from the rasteriser, so this test is lenient. The shading pass has the exact one.
    float margin = is_first_layer != 0u ? -fwidth(gl_FragCoord.z) - 1e-6 * depth - 8.0 * depth_step : 2.0 * depth_step;
    fragment_surface();
    if (depth <= texelFetch(last_layer, ivec2(gl_FragCoord.xy), int(sample_index)).r + margin) discard;
    gl_FragDepth = depth;
    gl_SampleMask[0] = 1 << sample_index;
}
