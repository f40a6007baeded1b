#version 450
// Two eyes' pictures in one: side by side, or as an anaglyph.

layout(constant_id = 0) const bool ANAGLYPH = false;

layout(set = 3, binding = 0) uniform sampler2D left;
layout(set = 3, binding = 1) uniform sampler2D right;

// What an anaglyph must lay behind each eye's picture before their channels part.
layout(push_constant) uniform Push { vec4 background; };

layout(location = 0) out vec4 color;

vec4 seen(sampler2D eye, ivec2 pixel) {
    vec4 found = texelFetch(eye, clamp(pixel, ivec2(0), textureSize(eye, 0) - 1), 0);
    return ANAGLYPH ? found + background * (1.0 - found.a) : found;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    int width = textureSize(left, 0).x;
    vec4 by_left = seen(left, pixel), by_right = seen(right, ANAGLYPH ? pixel : pixel - ivec2(width, 0));
    color = ANAGLYPH ? vec4(by_left.r, by_right.gb, max(by_left.a, by_right.a)) : pixel.x < width ? by_left : by_right;
}
