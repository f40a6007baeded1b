#version 450
// Passes a triangle through, with a tessellation level of 4.
layout(vertices = 3) out;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    gl_TessLevelOuter[gl_InvocationID] = 4.0;
    gl_TessLevelInner[0] = 4.0;
}
