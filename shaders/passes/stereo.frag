#version 450
// Combines the pictures of two eyes, either side by side or as a red-cyan anaglyph.

layout(constant_id = 0) const bool ANAGLYPH = false;

layout(set = 3, binding = 0) uniform sampler2D left;
layout(set = 3, binding = 1) uniform sampler2D right;

// An anaglyph composites each eye's picture over this background before it separates the channels.
layout(push_constant) uniform Push { vec4 background; };

layout(location = 0) out vec4 color;

vec4 fetch_eye(sampler2D eye, ivec2 pixel) {
    vec4 texel = texelFetch(eye, clamp(pixel, ivec2(0), textureSize(eye, 0) - 1), 0);
    return ANAGLYPH ? texel + background * (1.0 - texel.a) : texel;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    int width = textureSize(left, 0).x;
    vec4 left_color = fetch_eye(left, pixel);
    vec4 right_color = fetch_eye(right, ANAGLYPH ? pixel : pixel - ivec2(width, 0));
    color = ANAGLYPH ? vec4(left_color.r, right_color.gb, max(left_color.a, right_color.a))
                     : pixel.x < width ? left_color : right_color;
}
