#version 450
// Composites a rendered view over the background, and writes it to a render texture or to a face of a dynamic cube map.

layout(set = 3, binding = 0) uniform sampler2D radiance;

layout(push_constant) uniform Push {
    // The background is linear, with premultiplied alpha.
    vec4 background;
    // If this is nonzero the image is flipped horizontally, as the faces of a cube map need.
    uint mirrored;
};

layout(location = 0) out vec4 color;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    ivec2 texel = mirrored != 0u ? ivec2(textureSize(radiance, 0).x - 1 - pixel.x, pixel.y) : pixel;
    color = texelFetch(radiance, texel, 0);
    color += background * (1.0 - color.a);
}
