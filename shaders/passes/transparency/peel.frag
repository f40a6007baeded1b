#version 450
// Depth peeling from back to front, for order-independent transparency (OIT). It keeps only the fragments in front of
// the previous layer.
#include "interface/mesh_fragment.glsl"

layout(set = 3, binding = 0) uniform sampler2D last_layer;

// This is one step of the depth format, if the format rounds the stored depth. A negative value also keeps fragments
// at exactly the depth of the previous layer.
layout(push_constant) uniform Push { float depth_step; };

void main() {
    fragment_surface();
    float last_depth = texelFetch(last_layer, ivec2(gl_FragCoord.xy), 0).r;
    if (depth_step < 0.0 ? gl_FragCoord.z < last_depth : gl_FragCoord.z <= last_depth + depth_step) discard;
}
