#version 450
// The vertex shader of the viewer's user interface. It transforms window pixels to clip space.

layout(location = 0) in vec2 pixel;
layout(location = 1) in vec2 vertex_uv;
layout(location = 2) in vec4 vertex_tint;

layout(push_constant) uniform Push {
    vec2 window_size;
};

layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 tint;

void main() {
    uv = vertex_uv;
    tint = vertex_tint;
    gl_Position = vec4(2.0 * pixel / window_size - 1.0, 0.0, 1.0);
}
