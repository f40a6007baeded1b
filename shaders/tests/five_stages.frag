#version 450
// The fragment shader of a test program with all five graphics stages. It writes red and green to two attachments.
layout(location = 0) out vec4 first;
layout(location = 1) out vec4 second;
void main() {
    first = vec4(1.0, 0.0, 0.0, 1.0);
    second = vec4(0.0, 1.0, 0.0, 1.0);
}
