#version 450
// Copies a view into a live texture, over the background.

layout(set = 3, binding = 0) uniform sampler2D radiance;

layout(push_constant) uniform Push {
    // Linear and premultiplied.
    vec4 background;
    // Nonzero to mirror left and right, as the faces of a cube map are.
    uint mirrored;
};

layout(location = 0) out vec4 color;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    color = texelFetch(radiance, mirrored != 0u ? ivec2(textureSize(radiance, 0).x - 1 - pixel.x, pixel.y) : pixel, 0);
    color += background * (1.0 - color.a);
}
