// The includer defines SAMPLER. Of a multisampled image, this shows the first sample.
layout(set = 3, binding = 0) uniform SAMPLER source;

layout(push_constant) uniform Push {
    vec2 texels_per_pixel;
};

layout(location = 0) out vec4 value;

void main() {
    value = texelFetch(source, ivec2(gl_FragCoord.xy * texels_per_pixel), 0);
}
