#version 450
// A test shader that fills the columns to the left of a limit with one colour.
layout(push_constant) uniform Push {
    vec4 paint;
    float columns;
};
layout(location = 0) out vec4 color;
void main() {
    if (gl_FragCoord.x > columns) discard;
    color = paint;
}
