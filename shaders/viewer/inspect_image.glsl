// Resamples an image for the viewer's image inspector, with nearest filtering. It reads only the first sample of a
// multisampled image. The includer defines SAMPLER.
layout(set = 3, binding = 0) uniform SAMPLER source;

layout(push_constant) uniform Push {
    vec2 texels_per_pixel;
};

layout(location = 0) out vec4 value;

void main() {
    value = texelFetch(source, ivec2(gl_FragCoord.xy * texels_per_pixel), 0);
}
