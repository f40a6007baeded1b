// Keeps only what lies before the last layer. The includer defines SAMPLER and SAMPLE.
#include "interface/mesh_fragment.glsl"

layout(set = 3, binding = 0) uniform SAMPLER last_layer;

// One step of the depth format, if it rounds what is stored. Negative keeps what is level with the last layer too.
layout(push_constant) uniform Push { float rounding; };

void main() {
    fragment_surface();
    float last = texelFetch(last_layer, ivec2(gl_FragCoord.xy), SAMPLE).r;
    if (rounding < 0.0 ? gl_FragCoord.z < last : gl_FragCoord.z <= last + rounding) discard;
}
