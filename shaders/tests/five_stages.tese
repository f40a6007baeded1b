#version 450
// Moves the triangle into the right half of the viewport, so that a test can see that this stage ran.
layout(triangles) in;
void main() {
    gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
    gl_Position.x += 1.0;
}
