#version 450
// Paints the columns left of a limit.
layout(push_constant) uniform Push {
    vec4 paint;
    float columns;
};
layout(location = 0) out vec4 color;
void main() {
    if (gl_FragCoord.x > columns) discard;
    color = paint;
}
