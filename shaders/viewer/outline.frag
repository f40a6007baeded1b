#version 450
// Outlines the selection, by colouring the pixels that lie just outside it.

// The id AOV.
layout(set = 3, binding = 0) uniform sampler2D ids;
// One bit for each node id.
layout(set = 3, binding = 1) readonly buffer Selection { uint words[]; } selection;

layout(push_constant) uniform Push {
    vec4 line_color;
    uint width_pixels;
};

layout(location = 0) out vec4 color;

bool is_selected(ivec2 offset) {
    ivec2 pixel = clamp(ivec2(gl_FragCoord.xy) + offset, ivec2(0), textureSize(ids, 0) - 1);
    uint id = uint(texelFetch(ids, pixel, 0).r);
    return id / 32u < uint(selection.words.length()) && (selection.words[id / 32u] >> id % 32u & 1u) != 0u;
}

void main() {
    bool is_near = false;
    for (int distance = 1; distance <= int(width_pixels); distance++) {
        is_near = is_near || is_selected(ivec2(distance, 0)) || is_selected(ivec2(-distance, 0))
            || is_selected(ivec2(0, distance)) || is_selected(ivec2(0, -distance));
    }
    color = is_near && !is_selected(ivec2(0)) ? line_color : vec4(0.0);
}
